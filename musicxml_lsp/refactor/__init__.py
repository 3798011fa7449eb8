"""The musical edits that a person asks for. Each is planned on plain data, and written once it is chosen."""
