"""What can be asked of a solved structure, one type in each file."""
