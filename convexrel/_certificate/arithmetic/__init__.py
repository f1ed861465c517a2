"""Enclosures that hold in spite of rounding: ranges, affine forms, and graphs of operations."""
