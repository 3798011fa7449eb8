"""A score on disk: plain files and archives, read within the limits and replaced without risk."""
