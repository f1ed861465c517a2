"""FORM, the penalty objective, and the checks of a published method's answer on the true g."""
