"""Bytes and text: decoding, archives, limits, chunks, positions and edits."""
