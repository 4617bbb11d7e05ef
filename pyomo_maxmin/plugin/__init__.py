"""The Pyomo side: the block, reading a model, the solver and its suffixes."""
