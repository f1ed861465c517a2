"""Kriging: one surrogate of g, for the failure probability and for the index."""
