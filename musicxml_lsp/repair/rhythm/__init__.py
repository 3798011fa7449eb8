"""Searches for what has gone wrong in a measure's rhythm. `proposals` is the way in."""
