"""Holds a score against a *reference*: another edition, another recognition of the same pages, or a MIDI file.

1. `reading/` turns a file into an `Edition`, which has only notes in time (`tones.py`).
2. `collation.py` lays it beside the score. `alignment.py` pairs the measures, and `strands.py` finds which of its staves
   or tracks belong to each part, and in which transposition. A MIDI file first gets its barlines (`barring.py`).
3. For each measure, that gives one `Reading` from each reference. `differences.py` and `played.py` tell whether the
   measure agrees with it, `signs.py` finds the wrong keys and clefs, and `voting.py` weighs several readings.
4. `taking/` writes a reading into the score.

`check/measures/reference_verdicts.py` keeps the result up to date. None of this is imported without a reference.
"""
