"""Durations that an exporter has rounded, and where the moves after them were meant to land."""
