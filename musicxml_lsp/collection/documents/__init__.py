"""Puts every format behind one protocol for a document, which the commands, the API and the server use."""
