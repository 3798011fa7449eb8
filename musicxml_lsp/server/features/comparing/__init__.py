"""Compares an open score with its last commit, its saved file or another score."""
