"""Recognising an allocation problem in a Pyomo model."""
