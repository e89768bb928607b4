"""RNA secondary structure."""
