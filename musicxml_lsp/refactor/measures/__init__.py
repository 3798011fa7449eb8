"""The edits of whole measures and parts, and the signs that must outlast a measure."""
