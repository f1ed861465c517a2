"""The public functions. Each checks its arguments, chooses a method and builds the result."""
