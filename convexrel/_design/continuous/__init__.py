"""Step 3, for sizes with bounds: a descent to the cheapest safe design."""
