"""Rules about what stands beside the notes: frets, lyrics and the places of signs."""
