"""Keeps the results of all measures up to date, redoing only what an edit can reach."""
