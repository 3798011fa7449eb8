"""Reads MusicXML through lxml, one measure at a time."""
