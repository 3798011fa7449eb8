"""Turns a reading of a reference into a draft for the writer, which keeps as many of our notes as it can."""
