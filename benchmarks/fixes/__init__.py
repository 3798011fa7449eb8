"""How often each kind of fix is right, and what `fix` changes."""
