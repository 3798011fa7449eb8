"""Reads the scores that partitura holds in memory."""
