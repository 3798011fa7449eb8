"""Inlay hints, which an editor shows inside the text."""
