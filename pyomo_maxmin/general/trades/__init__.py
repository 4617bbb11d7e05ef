"""Trades: a local search on plain rows, whose moves come from the indices of the variables."""
