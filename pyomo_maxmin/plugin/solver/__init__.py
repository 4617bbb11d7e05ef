"""The solver `maxmin_restricted` in both of Pyomo's interfaces, and its suffixes."""
