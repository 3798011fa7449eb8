"""Pitches under a key: how they are spelt, and which accidentals they need."""
