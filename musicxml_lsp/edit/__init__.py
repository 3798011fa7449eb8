"""Changes to a score: drafts, their one writer, and the editing of XML text. Each rule's fixes are with the rule."""
