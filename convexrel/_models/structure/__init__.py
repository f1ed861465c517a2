"""Linear elastic trusses and frames as limit states."""
