"""Findings with one cause, where a score does it in most places that it could."""
