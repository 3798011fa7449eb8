"""Causes that lie in how long notes are written, or how long they last."""
