"""MEI and **kern documents, which are checked as a whole when they are opened or saved."""

import asyncio
from urllib.parse import urlsplit

from ..analysis.located import LocatedFinding
from ..analysis.settings import Settings
from ..collection.other_formats import check_other_format, is_other_format
from .session import Buffer, Session


def in_other_format(buffer: Buffer) -> bool:
    return not buffer.document.is_score and is_other_format(urlsplit(buffer.uri).path)


async def other_format_findings(server: Session, buffer: Buffer, settings: Settings) -> list[LocatedFinding]:
    """Those of the buffer's present version: a text that changed during its check is checked again."""
    with server.busy("Checking the score"):
        while True:
            version, text = buffer.version, str(buffer.document.text)
            found = await asyncio.to_thread(check_other_format, urlsplit(buffer.uri).path, text, settings)
            if buffer.version == version:
                return found
