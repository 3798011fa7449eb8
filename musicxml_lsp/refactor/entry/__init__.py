"""Note entry: what each key does to a score. `keys.py` is the way in."""
