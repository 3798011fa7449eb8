"""Turns the changes between two scores into a list for people, in which one cause takes one line."""
