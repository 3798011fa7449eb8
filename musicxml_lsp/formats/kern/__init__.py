"""Reads Humdrum's **kern."""
