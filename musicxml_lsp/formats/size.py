"""The limits on staves and measures. They are counted in the text, before reading it takes time and memory."""

import re
from itertools import islice

from musicxml_lsp.source.chunks import Scanner
from musicxml_lsp.source.limits import Unreadable

# Every part gets every measure, so a small file could ask for their product.
MAX_STAVES = 256
MAX_MEASURES = 1_000_000

# A pattern that starts with plain text is found fastest, so these look behind for what must come before.
_KERN_SPINE = re.compile(r"\*\*kern(?<![^\t\r\n\ufeff]\*\*kern) *+(?![^\t\r\n])")
_KERN_BARLINE = re.compile(r"=(?<=[\r\n]=)")
_KERN_NOTES = re.compile(r"[\r\n][^!*=\s]")


def check_size(staves: int, measures: int) -> None:
    if staves > MAX_STAVES:
        raise Unreadable(f"The score has more staves or spines than the limit of {MAX_STAVES}.")
    if staves * measures > MAX_MEASURES:
        raise Unreadable(f"Together, the staves have more measures than the limit of {MAX_MEASURES:,}.")


def check_kern_size(text: str) -> None:
    """Raise Unreadable if a Humdrum text has too many **kern spines or measures."""
    spines = sum(1 for _ in islice(_KERN_SPINE.finditer(text), MAX_STAVES + 1))
    check_size(spines, 0)
    measures = start = 0
    for barline in _KERN_BARLINE.finditer(text):
        # Before the first barline, there is a measure only if there are notes.
        measures += bool(start or _KERN_NOTES.search(text, 0, barline.start()))
        start = barline.end()
        check_size(max(spines, 1), measures)
    check_size(spines, measures + bool(_KERN_NOTES.search(text, start)))


def check_mei_size(text: str, root: str) -> None:
    """Raise Unreadable if an MEI text has too many staves or measures. `root` is its first tag's name."""
    prefix = re.escape(root[: root.rfind(":") + 1])
    tags = re.compile(
        rf"<(?:{prefix}(?:(measure)(?=[\s/>])|(staff(?:Def)?+)(?=[\s/>])"
        r"""(?:[^<>]*?\sn\s*+=\s*+["']\s*+([^"'<\s]*+))?)|!--|!\[CDATA\[|\?|!DOCTYPE)"""
    )
    staves: set[str] = set()
    measures = place = 0
    for tag in Scanner(text).tags(tags):
        is_measure, kind, name = tag.groups()
        if is_measure:
            measures, place = measures + 1, 0
            check_size(len(staves) or 1, measures)
            continue
        place += kind == "staff"
        # A staff with no number is named for its place in the measure.
        if (name := name or str(place or 1)) not in staves:
            staves.add(name)
            check_size(len(staves), measures)
