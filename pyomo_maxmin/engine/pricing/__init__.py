"""Pricing: the cheapest acceptable bundle at given prices.

`market` asks that question for every buyer, in the terms of `knapsack`. Without rules, `plain`
answers it, with `table` for the hard cases. Under rules, `ruled` does: it gets `multipliers`, and
runs the search in `lineup`, which a table of `completions` prunes.
"""
