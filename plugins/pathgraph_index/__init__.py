"""String indices."""
