"""The kinds of member, one in each file."""
