"""The results of CalculiX, by step, set, and node or element."""
