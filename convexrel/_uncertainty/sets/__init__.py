"""The public convex sets. Each reads its arguments into shapes, and describes itself."""
