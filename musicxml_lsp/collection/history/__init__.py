"""Follows a score and its findings through time: what git has kept, and which findings are old."""
