"""Rules about durations, moves, chords and tuplets within a measure."""
