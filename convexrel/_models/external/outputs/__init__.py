"""Read a program's results: one number for an output, or many with their labels."""
