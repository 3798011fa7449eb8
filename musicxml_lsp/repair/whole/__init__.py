"""Finds, tries and applies the fixes of the formats that are read as a whole: MEI and **kern."""
