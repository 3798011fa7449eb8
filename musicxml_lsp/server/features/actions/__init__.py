"""Code actions: quick fixes, and musical edits."""

# Not under `source.fixAll`, which editors run on saving.
FIX_CONFIDENT = "source.fixConfident"
