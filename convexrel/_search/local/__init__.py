"""The local solver: from one point to the local minimum below it."""
