"""Rules about pitches, accidentals and keys."""
