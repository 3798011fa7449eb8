"""Repairs a whole score, by applying fixes in rounds."""
