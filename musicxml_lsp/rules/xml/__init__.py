"""Rules about the file itself: its bytes, its syntax, the schema and its comments."""
