"""The changes from another version to an open score, measure by measure. The work is done off the event loop."""

import asyncio
import re
from functools import cached_property, lru_cache
from hashlib import sha256
from pathlib import Path

from musicxml_lsp.collection.history.git import GitError, History
from musicxml_lsp.collection.versions.pictures import ChangedMeasure, changed_measures
from musicxml_lsp.collection.versions.version import MusicXMLVersion, ScoreVersion, open_version
from musicxml_lsp.compare.summary.listing import listed_changes, stranger_among
from musicxml_lsp.merge.score_text import ScoreText
from musicxml_lsp.merge.taking import Swap, swap_at, with_header, with_measures
from musicxml_lsp.server.session import Buffer
from musicxml_lsp.server.workspace.projects import file_of
from musicxml_lsp.source.disk.files import load
from musicxml_lsp.source.formatting import line_end_of
from musicxml_lsp.source.limits import Unreadable

COMMIT, SAVED = "commit", "saved"
_LINE_END = re.compile(r"\r\n?|\n")


class Comparison:
    """Both sides are copies, so typing does not disturb it. Raises Unreadable."""

    def __init__(self, text: str, name: str, other_text: str) -> None:
        try:
            self.own = open_version("", text)
        except Unreadable as error:
            raise Unreadable(f"This score cannot be compared now. {error}") from None
        # What is taken from the other side must have the editor's line ends.
        self.other = _other_version(name, _LINE_END.sub(line_end_of(text), other_text))
        self.stamp = sha256(f"{text}\0{other_text}".encode(errors="replace")).hexdigest()
        was, now = self.other.facts(), self.own.facts()
        if stranger := stranger_among(was, now):
            raise Unreadable(stranger.message)
        measures = changed_measures(listed_changes(was, now, each=True))
        in_header = [change for each in measures if _place(each) is None for change in each.changes]
        self.measures = sorted(
            (each for each in measures if _place(each)), key=lambda each: _place(each) or ()
        )
        """From the first measure to the last. All changes to the header and to the set of parts come after them, as one."""
        self.measures += [ChangedMeasure(None, None, in_header)] if in_header else []

    @cached_property
    def texts(self) -> tuple[ScoreText, ScoreText] | None:
        """Ours and the other, if that is MusicXML too."""
        if isinstance(self.own, MusicXMLVersion) and isinstance(self.other, MusicXMLVersion):
            own, other = (ScoreText(str(each.text), each.document) for each in (self.own, self.other))
            return own, other
        return None

    def swap(self, measure: ChangedMeasure) -> Swap | None:
        """What taking the other side would exchange. None for the header, and for a score in another format."""
        return swap_at(*self.texts, (measure.old, measure.new)) if self.texts else None

    def taken(self, measure: ChangedMeasure) -> str:
        """Our text with the other side's measure, or with its header."""
        assert self.texts is not None
        swap = self.swap(measure)
        return with_measures(*self.texts, swap) if swap else with_header(*self.texts)


def _place(measure: ChangedMeasure) -> tuple[int, int] | None:
    side = measure.new or measure.old
    return None if side is None or side.measure_index is None else (side.measure_index, side.part or 0)


async def compared(buffer: Buffer, other: str) -> Comparison:
    """`other` is `commit`, `saved`, or the URI of a file. Raises Unreadable, with a sentence for the user."""
    text = str(buffer.document.text)
    return await asyncio.to_thread(lambda: _comparison(text, *_read(buffer.uri, other)))


_comparison = lru_cache(maxsize=2)(Comparison)


@lru_cache(maxsize=2)
def _other_version(name: str, text: str) -> ScoreVersion:
    try:
        return open_version(name, text)
    except Unreadable as error:
        raise Unreadable(f"The other version cannot be read. {error}") from None


def _read(uri: str, other: str) -> tuple[str, str]:
    path = file_of(uri if other in (COMMIT, SAVED) else other)
    if path is None or (other != COMMIT and not path.exists()):
        raise Unreadable(
            "This score is not saved in a file." if other in (COMMIT, SAVED) else "The other score is gone."
        )
    file = load(path, _committed(path) if other == COMMIT else None)
    if file.is_opus:
        raise Unreadable(f"{path.name} is an opus of several scores.")
    return path.name, file.text


def _committed(path: Path) -> bytes:
    try:
        if committed := History("HEAD").version_of(path):
            return committed.read()
    except GitError as error:
        raise Unreadable(str(error)) from None
    raise Unreadable(f"{path.name} is new since the last commit.")
