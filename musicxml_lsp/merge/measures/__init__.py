"""Merges the changes that two sides have made to one measure."""
