"""Checks a whole score: it holds the text, runs the rules, and gives each finding its place."""
