"""The scores of the workspace that are not open."""
