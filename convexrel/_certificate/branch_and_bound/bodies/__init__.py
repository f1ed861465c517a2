"""The parts of a set that are not boxes, one kind in each file, with verified bounds."""
