"""Causes that lie in where a voice starts, or which voice a note is in."""
