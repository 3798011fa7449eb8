"""Cuts measures out of a score, and makes them a score of their own that Verovio draws rightly."""
