"""The requests behind the review panel, which shows one faulty measure or one habit at a time."""
