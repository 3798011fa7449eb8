"""Compares two scores: what each says (facts), which of it belongs together (alignment), and what differs (changes).

`guard.py` holds changes against what a fix or a musical edit has declared. For an open document, start from
`check/comparing.py`.
"""
