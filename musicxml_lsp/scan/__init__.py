"""Finds each measure of a score on its printed pages. `scan.Scan` is the way in.

1. `pages.py` turns a PDF or images into grey pages, and `straightening.py` levels and scales each.
2. `staves.py` finds the staves, and `systems.py` joins them into systems and cuts those at their barlines.
3. `written.py` says how each measure of the score should look, and `placing.py` pairs the two rows of measures.
4. `coincidences.py` drops the pairs that chance or a reprise would explain.

The libraries for this are the extra `scan`. They run in a worker process, and only `printed.py`, `written.py` and
`scan.py` are imported outside it.
"""
