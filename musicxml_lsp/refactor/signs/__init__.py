"""Edits that write what stands beside the notes: lyrics, slurs, dynamics, repeats, keys and meters."""
