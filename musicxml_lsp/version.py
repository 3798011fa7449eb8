"""Which program runs. The version is kept here, since the installed metadata is slow to read."""

import time

VERSION = "0.3.0"
IMPORTED_AT = time.time()
"""A file of the package that has changed since then may not be the one that runs."""
