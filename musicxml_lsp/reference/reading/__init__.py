"""Reads a reference from its file."""
