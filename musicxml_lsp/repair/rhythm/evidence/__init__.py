"""Gathers what the page and the other measures have to show, for causes and witnesses.

A measure is *right* if its length is reliable and it has no finding about rhythm. A *figure* is the rhythm and the
pitches of one voice in one measure.
"""
