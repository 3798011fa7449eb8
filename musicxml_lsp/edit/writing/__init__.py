"""The writer, which turns an edited draft into the least change of text, and rescaling."""
