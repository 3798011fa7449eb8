"""The edits of notes, chords and rests, one kind in each file."""
