"""Works with two versions of a score: files, texts, or what git has kept. `diffing.py` lists their changes."""
