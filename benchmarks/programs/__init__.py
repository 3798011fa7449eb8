"""Gives scores to five other programs, and compares what they read with what the files say."""
