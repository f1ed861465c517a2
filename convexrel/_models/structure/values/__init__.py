"""The numbers of a structure, as functions of the variables."""
