"""Step 2: where in the set each check is least at a design, and how it varies with the sizes."""
