"""Changes to a score: musical edits and their one writer, rescaling, and the editing of XML text."""
