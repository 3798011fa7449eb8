"""What the disk says about each score: where it is, its settings file, and how it is saved."""

import os
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from urllib.parse import quote, urlsplit

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.uris import to_fs_path

from musicxml_lsp.check.settings import Settings, SettingsError
from musicxml_lsp.collection.settings_file import NAME, RuleSelection, project_of
from musicxml_lsp.server.session import Session
from musicxml_lsp.source.disk.files import load
from musicxml_lsp.source.encoding import Form
from musicxml_lsp.source.limits import Unreadable

CHOSEN_REFERENCES: dict[Path, tuple[str, ...]] = {}
"""By a score's file, the references that the user has chosen in the editor. They replace those of the settings file."""


@lru_cache(maxsize=64)
def path_of(uri: str) -> Path | None:
    """Return a document's path, if it is on disk. With the scheme `mxl`, the path leads on into an archive."""
    scheme = urlsplit(uri).scheme
    path = to_fs_path("file" + uri[len(scheme) :]) if scheme in ("file", "mxl") else None
    return Path(path) if path else None


def file_of(uri: str) -> Path | None:
    """Return the file that holds a document."""
    path = path_of(uri)
    if path is None or urlsplit(uri).scheme != "mxl":
        return path
    with suppress(OSError):
        return next((parent for parent in path.parents if parent.is_file()), None)
    return None


def text_uri(server: Session, file: Path) -> str:
    """Say where an editor finds a file's XML. The extension for VS Code says that it can look into archives."""
    experimental, uri = server.can("experimental"), file.as_uri()
    if file.suffix.lower() == ".mxl" and isinstance(experimental, dict) and experimental.get("mxlScheme"):
        return f"mxl{uri.removeprefix('file')}/{quote(os.fsencode(file.name))}.xml"
    return uri


def folders_of(server: Session) -> list[Path]:
    workspace = server.workspace
    uris = [folder.uri for folder in workspace.folders.values()] or [workspace.root_uri or ""]
    return list(filter(None, map(path_of, uris)))


def saved_form(uri: str) -> Form | None:
    """Return how a document is encoded on disk. The editor sends only text, so the file has to be read."""
    with suppress(Unreadable, OSError, ValueError):
        if (path := file_of(uri)) and not (file := load(path)).is_opus:
            return file.form
    return None


def settings_at(uri: str) -> tuple[Settings, str | None]:
    """Return the settings as they are on disk now, and what is wrong with them. An excluded score has no rules."""
    if (path := path_of(uri)) is None:
        return Settings(), None
    try:
        project = project_of(path)
    except SettingsError as error:
        return Settings(), f"{error} The default settings are used meanwhile."
    if project.excludes(path):
        return Settings(frozenset()), None
    file = file_of(uri) or path
    return with_chosen(project.settings_for(file), file), None


def with_chosen(settings: Settings, score: Path) -> Settings:
    chosen = CHOSEN_REFERENCES.get(score)
    return RuleSelection().against(chosen).applied(settings, score) if chosen else settings


async def watch_settings_files(server: Session) -> None:
    if server.can("workspace.did_change_watched_files.dynamic_registration"):
        options = {"watchers": [{"globPattern": f"**/{NAME}"}]}
        registration = types.Registration(NAME, types.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
        with suppress(JsonRpcException):
            await server.client_register_capability_async(types.RegistrationParams([registration]))
