"""The language server. Each feature has a file of its own, and `app.py` puts them together."""
