"""Has the editor install the libraries that only some users need."""

import asyncio
from importlib import invalidate_caches
from importlib.util import find_spec
from typing import NamedTuple

from musicxml_lsp.server.session import Session

INSTALL_EXTRA = "musicxml/installExtra"


class Extra(NamedTuple):
    name: str
    """Its name in `pyproject.toml`."""
    purpose: str
    """What it is for, such as "MIDI files"."""
    modules: tuple[str, ...]

    @property
    def is_installed(self) -> bool:
        return all(map(find_spec, self.modules))


async def provide(server: Session, extra: Extra) -> bool:
    """Tell whether an extra is there, after asking the editor to install it if it is not. It is asked only once."""
    experimental = server.can("experimental")
    if not extra.is_installed and isinstance(experimental, dict) and experimental.get("installsExtras"):
        if extra.name not in server.installs:
            wanted = {"extra": extra.name, "purpose": extra.purpose}
            server.installs[extra.name] = server.protocol.send_request_async(INSTALL_EXTRA, wanted)
        # The next keystroke cancels the check that waits here, and must not cancel the install.
        await asyncio.shield(server.installs[extra.name])
        invalidate_caches()
    return extra.is_installed
