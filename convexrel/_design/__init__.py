"""Design to a target index: worst cases and design steps in turn."""
