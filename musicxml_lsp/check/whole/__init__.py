"""Checks the formats that are read as a whole: MEI, **kern and the scores of partitura."""
