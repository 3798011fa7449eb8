"""Completion: what the XSD allows at the cursor, and what the music there calls for."""
