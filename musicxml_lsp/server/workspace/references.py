"""Reads the references of open scores without holding up the editor, and follows their changes on disk."""

import asyncio
from collections.abc import Callable
from typing import Any

from musicxml_lsp.check.settings import Companion
from musicxml_lsp.server.documents import score_buffer
from musicxml_lsp.server.protocol.parameters import given
from musicxml_lsp.server.session import Buffer, Session

from .extras import Extra, provide
from .projects import CHOSEN_REFERENCES, file_of, settings_at

CHOOSE = "musicxml/chooseReferences"
MIDI = Extra("midi", "MIDI files", ("partitura",))
# A reference may lie outside the workspace, where editors do not watch.
_POLL_SECONDS = 1


class References:
    def __init__(self, server: Session, check_again: Callable[[Buffer], None]) -> None:
        self._server, self._check_again = server, check_again
        self._polling: asyncio.Task[None] | None = None
        self._installing: asyncio.Task[None] | None = None
        self._read: tuple[Companion, ...] = ()

        @server.feature(CHOOSE)
        def choose(params: Any) -> None:
            """With no files, the settings file holds again."""
            score = file_of(given(params, "textDocument.uri", str))
            files = (file_of(str(uri)) for uri in given(params, "references", list))
            if score:
                CHOSEN_REFERENCES[score] = tuple(map(str, filter(None, files)))
                self._check_outdated()

    async def prepare(self, references: tuple[Companion, ...]) -> None:
        """Have the references of a score read before it is checked."""
        if not references or references == self._read:
            return
        from musicxml_lsp.reference.reading.files import MOST_REFERENCES, read_reference
        from musicxml_lsp.reference.reading.midi import MIDI_SUFFIXES

        self._polling = self._polling or self._server.spawn(self._poll())
        if any(each.path.suffix.lower() in MIDI_SUFFIXES for each in references) and not MIDI.is_installed:
            self._installing = self._installing or self._server.spawn(self._install())
        with self._server.busy("Reading the reference"):
            for each in references[:MOST_REFERENCES]:
                await asyncio.to_thread(read_reference, *each)
        self._read = references

    async def _install(self) -> None:
        from musicxml_lsp.reference.reading.files import read_reference

        if await provide(self._server, MIDI):
            read_reference.cache_clear()
            self._read = ()
            for buffer in self._server.buffers.values():
                if buffer.document.settings.references:
                    buffer.document = buffer.document.afresh(buffer.document.settings)
                    self._check_again(buffer)

    async def _poll(self) -> None:
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            self._check_outdated(polls=True)

    def _check_outdated(self, polls: bool = False) -> None:
        for buffer in self._server.buffers.values():
            if score_buffer(self._server, buffer.uri) is None:
                continue
            # A check that is under way would be cancelled, and looks at the settings itself.
            is_idle = buffer.publishing is None or buffer.publishing.done() or not polls
            if is_idle and buffer.document.settings.references != settings_at(buffer.uri)[0].references:
                self._check_again(buffer)
