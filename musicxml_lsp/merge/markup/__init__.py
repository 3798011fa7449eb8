"""Merges XML elements three ways, as text, so that what nobody has changed keeps its bytes."""
