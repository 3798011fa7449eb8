"""Finds the `id` attributes that must be unique in a file."""

import re

# Led by its letters, so that the search is as fast as one for plain text.
_ID = re.compile(r"""id(?<=\sid)\s*+=\s*+(?:"\s*+([^"<\s]++)\s*+"|'\s*+([^'<\s]++)\s*+')""")
_OPAQUE = re.compile(
    r"<!--(?:[^-]++|-(?!-))*+-->|<!\[CDATA\[(?:[^\]<]++|\](?!\]>)|<(?!!\[))*+\]\]>|<\?[^<]*?\?>"
)
# An element of another namespace is not ours to judge, and in these the schema makes `id` a reference.
_REFERRING = (
    "part",
    "instrument",
    "instrument-change",
    "instrument-link",
    "midi-device",
    "midi-instrument",
    "play",
)
_TAG_SO_FAR = re.compile(
    rf"""<(?!(?:{"|".join(_REFERRING)})\s)[\w.-]++(?:\s++[^\s=<>]++\s*+=\s*+(?:"[^"]*+"|'[^']*+'))*+\s++"""
)


def unique_ids(text: str) -> tuple[tuple[str, int], ...]:
    """Return each id in a text that must be unique, with the offset of its value."""
    if not _ID.search(text):
        return ()
    if "!" in text or "?" in text:
        text = _OPAQUE.sub(lambda match: " " * len(match[0]), text)
    found = []
    done = 0
    for match in _ID.finditer(text):
        start, done = text.rfind("<", done, match.start()), match.end()
        if start >= 0 and _TAG_SO_FAR.fullmatch(text, start, match.start()):
            group = 1 if match[1] else 2
            found.append((match[group], match.start(group)))
    return tuple(found)
