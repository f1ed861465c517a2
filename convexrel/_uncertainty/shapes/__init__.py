"""The geometry of convex sets in standard coordinates, one shape in each file."""
