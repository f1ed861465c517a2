"""Step 1: the design problem as the user states it, checked before any call."""
