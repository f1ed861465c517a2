"""Statics, eigenvalues and their derivatives, for any kind of member."""
