"""Rules that may not all hold: simplifying them, finding a clash, and naming it."""
