"""Study files, which state the arguments of the Python functions in TOML."""
