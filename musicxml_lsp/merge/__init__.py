"""Merges two versions of a MusicXML score that stem from one base.

`scores.py` is the way in. It pairs the parts and cuts their measures into blocks. Where only one side has changed
a block, that side's text is taken. `measures/` combines the changes to one measure, with the help of `markup/`, which
merges XML elements and keeps their bytes. `attributes.py` and `doubts.py` then check the result, and `writing.py`
gives its text.
"""
