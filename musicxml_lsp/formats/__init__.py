"""Each format that we read has a folder here, which turns it into the items of `score`."""
