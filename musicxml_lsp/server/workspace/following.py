"""Keeps the diagnostics of closed scores in step with the disk."""

import asyncio
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from musicxml_lsp.collection.settings_file import NAME as SETTINGS_FILE
from musicxml_lsp.server.protocol.places import MOST_DIAGNOSTICS, SOURCE
from musicxml_lsp.server.session import Session
from musicxml_lsp.worker import WorkFailed

from .projects import file_of, folders_of, path_of, text_uri
from .survey import MOST_SCORES, Stamp, is_searched, survey

# A program that saves a file, or a checkout, brings its changes in a burst.
_SETTLE_SECONDS = 0.1
# For an editor that watches no files: the least pause between two looks at the disk, and its ratio to a look.
_POLL_SECONDS, _POLL_RATIO = 2, 30
_WATCHER = "scores"


class WorkspaceCheck:
    def __init__(self, server: Session) -> None:
        self._server = server
        self._folders: list[Path] = []
        self._scores: dict[Path, Stamp | None] = {}
        """With the state in which each was last seen. None asks for a new check."""
        self._shown: dict[Path, str] = {}
        """The URIs that have diagnostics."""
        self._open: dict[str, Path | None] = {}
        self._changed: set[Path] = set()
        self._due: dict[Path, Stamp] = {}
        self._told: set[str] = set()
        self._working: asyncio.Task[None] | None = None
        self._watching: asyncio.Task[None] | None = None

    def configure(self) -> None:
        """Follow the folders that the editor now has, or none if the option is off."""
        folders = folders_of(self._server) if self._server.options.check_workspace else []
        if folders == self._folders:
            return
        self._folders = folders
        self._drop([path for path in self._scores if not self._holds(path)])
        self._look_at(folders)
        if folders and self._watching is None:
            self._watching = self._server.spawn(self._watch())

    def opened(self, uri: str) -> bool:
        """Note that a file is open.

        Return True if it keeps the diagnostics from the disk until its own replace them.
        """
        path = self._open[uri] = file_of(uri)
        shown = self._shown.pop(path, None) if path else None
        if shown and not _is_same(shown, uri):
            self._send(shown, [])
            return False
        return shown is not None

    def closed(self, uri: str) -> bool:
        """Note that a file is closed. Return True if its diagnostics stay until those from the disk replace them."""
        path = self._open.pop(uri, None)
        if path is None or path in self._open.values():
            return False
        self._look_at([path])
        if path in self._scores:
            self._scores[path], self._shown[path] = None, uri
        return path in self._scores

    def changed_on_disk(self, uris: Iterable[str]) -> None:
        for path in filter(None, map(path_of, uris)):
            if path.name == SETTINGS_FILE:
                self._look_at(
                    [path.parent, *(each for each in self._folders if each.is_relative_to(path.parent))]
                )
            else:
                self._look_at([path, *self._compared_with(path)])

    def _compared_with(self, reference: Path) -> list[Path]:
        """List the scores whose reference a file is, or may have become by its name."""
        return [
            score
            for score, stamp in self._scores.items()
            if (stamp and any(each.path == reference for each in stamp.settings.references))
            or score.name.partition(".")[0] in reference.name
        ]

    def _holds(self, path: Path) -> bool:
        return any(is_searched(path, folder) for folder in self._folders)

    def _look_at(self, paths: Iterable[Path]) -> None:
        self._changed.update(filter(self._holds, paths))
        if (self._changed or self._due) and (self._working is None or self._working.done()):
            self._working = self._server.spawn(self._work())

    async def _watch(self) -> None:
        if self._server.can("workspace.did_change_watched_files.dynamic_registration"):
            # All files, since a folder that is moved or deleted is one event.
            options = {"watchers": [{"globPattern": "**/*"}]}
            registration = types.Registration(_WATCHER, types.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
            with suppress(JsonRpcException):
                await self._server.client_register_capability_async(types.RegistrationParams([registration]))
                return
        while True:
            start = time.monotonic()
            if self._folders and not self._due:
                await self._compare(set(self._folders))
                self._look_at(())
            await asyncio.sleep(max(_POLL_SECONDS, _POLL_RATIO * (time.monotonic() - start)))

    async def _work(self) -> None:
        while self._changed or self._due:
            await asyncio.sleep(_SETTLE_SECONDS)
            await self._take_changes()
            if self._due:
                await self._check_due()

    async def _take_changes(self) -> None:
        changed, self._changed = self._changed, set()
        if changed:
            await self._compare(changed)

    async def _compare(self, paths: set[Path]) -> None:
        """Find what is new, changed and gone under some paths. The latest changes are checked first."""
        found = await asyncio.to_thread(survey, sorted(paths))
        for problem in found.problems:
            self._tell(problem, types.MessageType.Error)
        is_cut_short = len(found.scores) > MOST_SCORES
        gone = _under(paths, self._scores.keys() - found.scores.keys())
        self._drop([path for path in gone if not (is_cut_short and path.exists())])
        due = {}
        for path, stamp in found.scores.items():
            if path not in self._scores and len(self._scores) >= MOST_SCORES:
                self._tell(
                    f"Only {MOST_SCORES:,} scores of this workspace are checked while they are closed. Leave some "
                    f"out with `exclude` in {SETTINGS_FILE}, or run `musicxml-lsp check`."
                )
            elif self._scores.get(path) != stamp and self._holds(path):
                self._scores[path] = due[path] = stamp
        self._due = due | {path: stamp for path, stamp in self._due.items() if path not in due}

    async def _check_due(self) -> None:
        done = 0
        with self._server.busy("Checking scores", counts=True) as progress:
            while self._due:
                progress(done, done + len(self._due))
                path = next(iter(self._due))
                await self._check(path, self._due.pop(path))
                done += 1
                await self._take_changes()

    async def _check(self, path: Path, stamp: Stamp) -> None:
        if path in self._open.values():
            return
        # It brings the whole engine with it, which the first diagnostics of an open score do not wait for.
        from .closed import Report, report

        uris = path.as_uri(), text_uri(self._server, path)
        try:
            found = await self._server.background.run(
                partial(report, path, stamp.settings, uris, SOURCE, MOST_DIAGNOSTICS)
            )
        except WorkFailed as failure:
            self._server.window_log_message(
                types.LogMessageParams(types.MessageType.Error, f"{path}: {failure}")
            )
            found = Report(path.as_uri(), [_FAILED])
        if self._scores.get(path) == stamp and path not in self._open.values():
            self._show(path, *found)

    def _show(self, path: Path, uri: str, diagnostics: list[dict[str, Any]]) -> None:
        shown = self._shown.pop(path, None)
        if shown and diagnostics and _is_same(shown, uri):
            uri = shown
        elif shown:
            self._send(shown, [])
        if diagnostics:
            self._shown[path] = uri
            self._send(uri, diagnostics)

    def _drop(self, paths: Iterable[Path]) -> None:
        for path in paths:
            del self._scores[path]
            self._due.pop(path, None)
            if shown := self._shown.pop(path, None):
                self._send(shown, [])

    def _send(self, uri: str, diagnostics: list[dict[str, Any]]) -> None:
        self._server.protocol.notify_as_is(
            types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, {"uri": uri, "diagnostics": diagnostics}
        )

    def _tell(self, message: str, kind: types.MessageType = types.MessageType.Warning) -> None:
        if message not in self._told:
            self._told.add(message)
            self._server.tell(message, kind)


_FAILED: dict[str, Any] = {
    "range": {"start": {"line": 0, "character": 0}, "end": {"line": 0, "character": 1}},
    "message": "This file was not checked: internal error. The log has the details.",
    "severity": types.DiagnosticSeverity.Error.value,
    "source": SOURCE,
}


def _under(places: set[Path], paths: Iterable[Path]) -> list[Path]:
    starts = tuple(str(place) for place in places)
    return [
        path
        for path in paths
        if str(path).startswith(starts) and not places.isdisjoint((path, *path.parents))
    ]


def _is_same(one: str, other: str) -> bool:
    """Editors differ in which characters of a URI they escape."""
    return urlsplit(one).scheme == urlsplit(other).scheme and path_of(one) == path_of(other)
