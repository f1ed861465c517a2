"""Each kind of model as a graph of operations, which encloses it over a box."""
