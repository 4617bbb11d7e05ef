"""Pricing: the cheapest acceptable bundle at given prices."""
