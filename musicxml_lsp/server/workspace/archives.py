"""The requests with which an editor opens and saves the score inside an `.mxl`.

The server keeps nothing between them, so an editor can still save after the server has been restarted.
A request that cannot be met is answered with `{"refusal": why}`, and has changed nothing.
"""

import asyncio
import binascii
from base64 import b64decode, b64encode
from pathlib import Path
from typing import Any

from pygls.exceptions import JsonRpcInvalidParams

from musicxml_lsp.server.protocol.parameters import given
from musicxml_lsp.server.session import Session
from musicxml_lsp.source.disk.archive import archive_around
from musicxml_lsp.source.disk.files import read
from musicxml_lsp.source.disk.packed_score import PackedScore
from musicxml_lsp.source.disk.replacing import replace_content
from musicxml_lsp.source.encoding import decode
from musicxml_lsp.source.limits import Unreadable

from .projects import path_of


async def read_archive(server: Session, params: Any) -> dict[str, Any]:
    """Give the score's text, the name of its member, and the bytes of the archive for `export_archive`."""
    try:
        packed = await asyncio.to_thread(lambda: PackedScore.of(read(_path(params))))
    except Unreadable as error:
        return {"refusal": str(error)}
    return {"text": packed.score.text, "member": packed.member, "archive": b64encode(packed.archive).decode()}


async def save_archive(server: Session, params: Any) -> dict[str, Any]:
    """Put the `text` into the archive at `uri`. With no text, only make an archive of a plain score.

    `reread` in the answer says that the score's letters now read otherwise, so the editor must load it again.
    """
    # This takes no thread, so that neither `exit` nor a signal can end the server halfway through a write.
    try:
        path = _path(params)
        packed = PackedScore.of(old := read(path))
        new = packed.as_archive(given(params, "text", str, packed.score.text))
        reread = packed.score.form.is_misread_utf8 and not PackedScore.of(new).score.form.is_misread_utf8
        if new != old:
            replace_content(path, old, new, through_links=True)
    except (Unreadable, OSError) as error:
        return {"refusal": f"{error.strerror}." if isinstance(error, OSError) else str(error)}
    return {"reread": reread}


async def export_archive(server: Session, params: Any) -> dict[str, Any]:
    """Give the bytes of a new file with the `text`, which the editor writes wherever it can reach.

    The file is an archive, or with `form` set to "plain" the XML alone. It takes its encoding and its other
    members from `archive`, if that is given.
    """
    text, is_plain = given(params, "text", str), given(params, "form", str) == "plain"
    try:
        model = b64decode(given(params, "archive", str, ""), validate=True)
    except binascii.Error as error:
        raise JsonRpcInvalidParams("archive must be in Base64.") from error
    try:
        content = await asyncio.to_thread(_exported, model, text, is_plain)
    except Unreadable as error:
        return {"refusal": str(error)}
    return {"content": b64encode(content).decode()}


def _exported(model: bytes, text: str, is_plain: bool) -> bytes:
    if model:
        packed = PackedScore.of(model)
        return packed.as_xml(text) if is_plain else packed.as_archive(text)
    xml = decode(text.encode(errors="replace"))[1].encode(text)
    return xml if is_plain else archive_around(xml)


def _path(params: Any) -> Path:
    if (path := path_of(given(params, "uri", str))) is None:
        raise Unreadable("Only an archive on disk can be opened.")
    return path
