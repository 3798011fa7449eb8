"""Spreads the files of a collection over several processes."""
