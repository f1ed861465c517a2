"""The multi-start, which decides where the local solver is run."""
