"""The external MIP solver: running it apart, on the whole program and on parts."""
