"""The process that holds Verovio. It answers pickled jobs until its standard input ends."""

import faulthandler
import os
import pickle
import sys
from collections.abc import Collection
from typing import Any

from musicxml_lsp.source.parsing import Element

from .drawing import FAULT_COLOUR, FIX_COLOUR, Drawing, parse, redraw
from .engraver import NO_VEROVIO, PATIENCE_SECONDS, Engraving
from .excerpts.excerpt import SignId
from .excerpts.keys import with_key_changes
from .excerpts.rewriting import rewrite

_SCALE = 40
_TALLEST = 60_000
_OPTIONS = {
    "inputFrom": "musicxml",
    "scale": _SCALE,
    "header": "none",
    "footer": "none",
    "pageHeight": _TALLEST,
    "adjustPageHeight": True,
    "expandNever": True,
    "smuflTextFont": "none",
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
    **{f"pageMargin{side}": 10 for side in ("Top", "Bottom", "Right")},
    "pageMarginLeft": 40,
}
_PAGE = {"breaks": "auto", "pageMarginTop": 30, "pageMarginBottom": 30, "minLastJustification": 0.5}


def engrave(toolkit: Any, job: Engraving) -> Drawing | str:
    drawn = _draw(toolkit, job, in_words=())
    if drawn and (signs := set(filter(SignId.parse, job.faulty))):
        if missing := signs.difference(each.get("id") for each in drawn[0].iter() if len(each)):
            drawn = _draw(toolkit, job, missing)
    if drawn is None:
        return "The engraver cannot read these measures."
    colours = dict.fromkeys(job.faulty, FAULT_COLOUR) | dict.fromkeys(job.changed, FIX_COLOUR)
    linked = job.linked or job.width is not None
    return redraw(*drawn, {} if linked else colours, linked)


def _draw(toolkit: Any, job: Engraving, in_words: Collection[str]) -> tuple[Element, set[str]] | None:
    """Verovio's picture, and the ids of what the file hides."""
    score = rewrite(job.excerpt, job.width is None, job.faulty, in_words)
    toolkit.resetOptions()
    toolkit.setOptions(_OPTIONS | (_PAGE | {"pageWidth": job.width * 100 // _SCALE} if job.width else _LINE))
    if not toolkit.loadData(score.xml) or not toolkit.getPageCount():
        return None
    if score.key_changes:
        mei = with_key_changes(toolkit.getMEI({"scoreBased": True}), score.key_changes)
        toolkit.setOptions({"inputFrom": "mei"})
        if not toolkit.loadData(mei):
            return None
    picture = parse(toolkit.renderToSVG(1))
    score.unnamed.name_in(picture)
    return picture, score.hidden


def _toolkit() -> Any:
    """None on the systems for which Verovio has no wheel."""
    try:
        import verovio
    except ImportError:
        return None
    verovio.enableLog(verovio.LOG_OFF)
    return verovio.toolkit()


def main() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    toolkit = _toolkit()
    while True:
        try:
            job = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        # Ends a worker that hangs in native code after its parent, which would have killed it, has gone.
        faulthandler.dump_traceback_later(2 * PATIENCE_SECONDS, exit=True)
        try:
            answer = NO_VEROVIO if toolkit is None else engrave(toolkit, job)
        except Exception as error:
            answer = f"The engraver failed on these measures ({type(error).__name__})."
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    main()
