"""Finding patterns in sequences and text."""
