"""What the data types are built from: checked fields, exact numbers, and text."""
