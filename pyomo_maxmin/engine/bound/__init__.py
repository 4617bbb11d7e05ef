"""Upper bounds: prices, and the configuration LP."""
