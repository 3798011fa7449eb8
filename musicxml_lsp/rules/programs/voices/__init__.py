"""The pitfalls in how voices are numbered, ordered and filled."""
