"""Chooses the reader for a reference, and keeps the latest ones."""

from functools import lru_cache
from pathlib import Path

from musicxml_lsp.formats.kern.reading import read_kern
from musicxml_lsp.formats.mei.reading import read_mei
from musicxml_lsp.reference.tones import Edition
from musicxml_lsp.source.disk.files import load, read
from musicxml_lsp.source.limits import Unreadable

from .midi import MIDI_SUFFIXES, Recording, read_midi
from .notation import musicxml_edition, timed_edition

MOST_REFERENCES = 8
MOST_MEASURES = 200_000
"""Of all parts together."""
_TIMED = {".krn": read_kern, ".mei": read_mei}


@lru_cache(maxsize=MOST_REFERENCES)
def read_reference(path: Path, stamp: object) -> Edition | Recording | str:
    """Return a reference, or the reason why it cannot be used. `stamp` must differ once the file has changed."""
    try:
        data, suffix = read(path), path.suffix.lower()
        if suffix in MIDI_SUFFIXES:
            return read_midi(path.name, data)
        file = load(path, data)
        if suffix in _TIMED:
            edition = timed_edition(path.name, _TIMED[suffix](file.text))
        else:
            edition = musicxml_edition(path.name, [score.text for score in file.scores], MOST_MEASURES)
    except (Unreadable, ValueError) as error:
        return str(error)
    if sum(map(len, edition.parts)) > MOST_MEASURES:
        return f"Together, its parts have more measures than the limit of {MOST_MEASURES:,}."
    has_notes = any(tone.height is not None for part in edition.parts for bar in part for tone in bar.tones)
    return edition if has_notes else "It has no pitched notes."
