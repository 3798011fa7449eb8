"""How well references and scans serve a recognised score."""
