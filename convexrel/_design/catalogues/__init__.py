"""Step 3, for sizes from catalogues: the cheapest safe choice of entries."""
