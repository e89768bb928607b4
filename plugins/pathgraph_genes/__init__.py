"""Finding genes by similarity."""
