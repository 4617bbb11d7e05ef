"""A problem in arrays: who may take what, which bundles are acceptable, and exact shares."""
