"""The proof that no point of a scaled set fails, and the search for the size at which one does."""
