"""How well and how fast `diff` and `merge` work."""
