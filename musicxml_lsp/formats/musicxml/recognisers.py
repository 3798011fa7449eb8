"""Tells the output of optical recognition by the software that its header names."""

import re

from musicxml_lsp.source.parsing import Element

_RECOGNISERS = re.compile(
    r"photoscore|smartscore|sharpeye|audiveris|capella[- ]scan|playscore|scanscore|omer\b|oemer|\bhomr\b|\bomr\b",
    re.IGNORECASE,
)


def names_a_recogniser(root: Element | None) -> bool:
    programs = [] if root is None else root.iterfind("identification/encoding/software")
    return any(_RECOGNISERS.search(program.text or "") for program in programs)
