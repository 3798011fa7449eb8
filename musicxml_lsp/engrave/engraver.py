"""Draws measures with Verovio. It runs in a worker process, since some scores make it crash or hang."""

from collections.abc import Collection
from functools import cache, partial
from typing import Any, NamedTuple, Self

from musicxml_lsp.source.parsing import Element
from musicxml_lsp.worker import Worker, WorkFailed

from .drawing import FAULT_COLOUR, FIX_COLOUR, Drawing, parse, redraw
from .excerpts.excerpt import Excerpt, SignId
from .excerpts.keys import with_key_changes
from .excerpts.rewriting import rewrite
from .excerpts.signs import name_words

NO_VEROVIO = "Notes are not drawn: the Python package verovio is missing."

_PATIENCE_SECONDS = 20
_SCALE = 40
_TALLEST = 60_000
_ROOM_FOR_NUMBERS = 25
_OPTIONS = {
    "inputFrom": "musicxml",
    "scale": _SCALE,
    "header": "none",
    "footer": "none",
    "pageHeight": _TALLEST,
    "adjustPageHeight": True,
    "expandNever": True,
    "smuflTextFont": "none",
    "lyricWordSpace": 2.5,
    "lyricTopMinMargin": 3,
    "svgFormatRaw": True,
    "svgRemoveXlink": True,
    # Glyph ids then differ between pictures, which may share a page, and not between runs.
    "xmlIdChecksum": True,
}
_LINE = {
    "breaks": "none",
    "adjustPageWidth": True,
    "spacingStaff": 4,
    "spacingLinear": 0.2,
    "mnumInterval": 0,
    **{f"pageMargin{side}": 10 for side in ("Bottom", "Right")},
    # Verovio keeps no room for the measure number, which stands above the clef.
    "pageMarginTop": 28,
    "pageMarginLeft": 40,
}
_PAGE = {"breaks": "auto", "pageMarginTop": 30, "pageMarginBottom": 30, "minLastJustification": 0.5}


class Engraving(NamedTuple):
    excerpt: Excerpt
    width: int | None = None
    """Of a page, in pixels. With none, the measures go on one line, with no words."""
    faulty: frozenset[str] = frozenset()
    """The ids of the notes and signs that findings blame. Such a sign is shown even if it lacks an end."""
    changed: frozenset[str] = frozenset()
    """The ids of the notes that a fix has changed."""
    linked: bool = False
    """A line has no colours and keeps its ids, like a page. Else the faulty are red, and the changed green."""
    worded: bool = False
    """A line shows its lyrics, dynamics and words too. A marked sign that is not drawn is then not spelt out."""


class EngravingFailed(Exception):
    """The text tells the user why there is no picture."""


class Engraver:
    """Owns the worker process. Any thread may call it, and jobs run one at a time."""

    def __init__(self) -> None:
        self._worker = Worker("The engraver", _PATIENCE_SECONDS)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def engrave(self, job: Engraving) -> Drawing:
        """Wait for the worker to draw the measures. Raises EngravingFailed."""
        try:
            answer = self._worker.run(partial(_answer, job))
        except WorkFailed as failure:
            raise EngravingFailed(str(failure)) from failure
        if isinstance(answer, str):
            raise EngravingFailed(answer)
        return answer

    def close(self) -> None:
        self._worker.close()


def _answer(job: Engraving) -> Drawing | str:
    """Return the drawing, or the reason why there is none. This and all below run in the worker."""
    try:
        return NO_VEROVIO if (toolkit := _toolkit()) is None else _engrave(toolkit, job)
    except Exception as error:
        return f"The engraver failed on these measures ({type(error).__name__})."


def _engrave(toolkit: Any, job: Engraving) -> Drawing | str:
    drawn = _draw(toolkit, job, in_words=())
    if drawn and not job.worded and (signs := set(filter(SignId.parse, job.faulty))):
        if missing := signs.difference(each.get("id") for each in drawn[0].iter() if len(each)):
            drawn = _draw(toolkit, job, missing)
    if drawn is None:
        return "The engraver cannot read these measures."
    colours = dict.fromkeys(job.faulty, FAULT_COLOUR) | dict.fromkeys(job.changed, FIX_COLOUR)
    linked = job.linked or job.width is not None
    return redraw(*drawn, {} if linked else colours, linked)


def _draw(toolkit: Any, job: Engraving, in_words: Collection[str]) -> tuple[Element, set[str]] | None:
    """Return Verovio's picture, and the ids of what the file hides."""
    marked = job.faulty | job.changed if job.worded else job.faulty
    score = rewrite(job.excerpt, job.width is None, marked, in_words, job.worded)
    toolkit.resetOptions()
    toolkit.setOptions(_OPTIONS | (_PAGE | {"pageWidth": job.width * 100 // _SCALE} if job.width else _LINE))
    if job.worded:
        toolkit.setOptions({"pageMarginTop": _ROOM_FOR_NUMBERS})
    if not toolkit.loadData(score.xml) or not toolkit.getPageCount():
        return None
    if score.key_changes:
        mei = with_key_changes(toolkit.getMEI({"scoreBased": True}), score.key_changes)
        toolkit.setOptions({"inputFrom": "mei"})
        if not toolkit.loadData(mei):
            return None
    picture = parse(toolkit.renderToSVG(1))
    score.unnamed.name_in(picture)
    if job.worded:
        name_words(parse(score.xml), picture)
    return picture, score.hidden


@cache
def _toolkit() -> Any:
    """Start Verovio, or return None on the systems for which it has no wheel."""
    try:
        import verovio
    except ImportError:
        return None
    verovio.enableLog(verovio.LOG_OFF)
    return verovio.toolkit()
