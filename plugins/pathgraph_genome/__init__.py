"""Assembly and genome rearrangements."""
