"""The search. Arrays in, arrays out: it knows no labels and no Pyomo model."""
