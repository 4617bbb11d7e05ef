"""The general route: any linear model, as arrays. It knows no labels and no Pyomo model."""
