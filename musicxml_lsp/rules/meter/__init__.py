"""Rules about the length of a measure, and about time signatures."""
