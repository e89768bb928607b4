"""What scores mean: substitution matrices from data, and the statistics of chance alignments."""
