"""Reads MEI."""
