"""A measure as plain music, and edits that say what changes in that music. They write no XML."""
