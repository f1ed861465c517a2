"""The index of each check of a system by itself."""
