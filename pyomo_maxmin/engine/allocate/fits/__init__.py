"""The exact-fit search: a few neighbours pool their units, and share them out with little waste."""
