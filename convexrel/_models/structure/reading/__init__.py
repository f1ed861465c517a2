"""From the arguments that a user gives to the description of a structure."""
