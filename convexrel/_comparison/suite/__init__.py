"""Optimisers on a standard suite: a run, the store of runs, their driver and their scores."""
