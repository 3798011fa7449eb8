"""Reads the facts that only a list of changes for people needs. The guard does without them."""
