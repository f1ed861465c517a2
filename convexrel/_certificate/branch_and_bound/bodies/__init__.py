"""The parts of a set that are no box, one kind in each file, in rigorous arithmetic."""
