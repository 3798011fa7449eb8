"""Fixes for what breaks the schema. They wrap, split, move or rename before they remove."""
