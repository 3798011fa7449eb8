"""What a measure's meter is, or is likely to be."""
