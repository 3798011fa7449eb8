"""The language server: one file a feature."""

from .protocol.lazy_types import import_lsprotocol

import_lsprotocol()
