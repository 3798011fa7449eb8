"""Engraving for the editor: off the event loop, and remembered."""

import asyncio
import base64
from collections import OrderedDict
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from musicxml_lsp.engrave.drawing import Drawing
from musicxml_lsp.engrave.engraver import NO_VEROVIO, Engraver, Engraving, EngravingFailed
from musicxml_lsp.engrave.figure import Box, Picture, before_and_after, compose

# VS Code opens a hover 250 pixels high, and its diagnostic and its buttons take their share.
_HOVER_BOX = Box(700, 160)
_HOVER_PATIENCE_SECONDS = 3
_REMEMBERED = 48


class Pictures:
    def __init__(self) -> None:
        self._engraver = Engraver()
        # Not the pool of pygls, which also reads standard input.
        self._thread = ThreadPoolExecutor(1, "engraver")
        self._drawings: OrderedDict[Engraving, asyncio.Future[Drawing | str]] = OrderedDict()

    async def engrave(self, job: Engraving) -> Drawing | str:
        """Return the drawing, or why there is none. If the caller gives up, the job still ends, for the next caller."""
        future = self._drawings.pop(job, None)
        if future is None or (future.done() and not isinstance(future.result(), Drawing)):
            future = asyncio.get_running_loop().run_in_executor(self._thread, self._engrave, job)
        self._drawings[job] = future
        if len(self._drawings) > _REMEMBERED:
            self._drawings.popitem(last=False)
        return await asyncio.shield(future)

    async def markdown(self, figure: Picture, room: int) -> str | None:
        """Return a picture in at most `room` characters. What is late or too large is left out, the fix first."""
        notes: Drawing | str = ""
        fixed: Drawing | str = ""
        with suppress(TimeoutError):
            async with asyncio.timeout(_HOVER_PATIENCE_SECONDS):
                notes = await self.engrave(figure.job)
                fixed = await self.engrave(figure.fixed) if figure.fixed else ""
        drawings: list[Drawing | None] = [notes, None] if isinstance(notes, Drawing) else [None]
        if isinstance(notes, Drawing) and isinstance(fixed, Drawing):
            drawings.insert(0, before_and_after(notes, fixed))
        missing = NO_VEROVIO if notes == NO_VEROVIO else None
        for drawing in drawings:
            if svg := compose(drawing, figure.timeline, _HOVER_BOX):
                picture = (
                    f"![The measure](data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()})"
                )
                picture += f"\n\n{missing}" if missing else ""
                if len(picture) <= room:
                    return picture
        return missing

    def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)
        self._engraver.close()

    def _engrave(self, job: Engraving) -> Drawing | str:
        try:
            return self._engraver.engrave(job)
        except EngravingFailed as failure:
            return str(failure)
