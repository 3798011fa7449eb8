"""A server that lacks partitura until the editor has answered the request to install it."""

import sys

from musicxml_lsp.server import app
from musicxml_lsp.server.workspace import extras

sys.modules["partitura"] = None
extras.invalidate_caches = lambda: sys.modules.pop("partitura")
app.run()
