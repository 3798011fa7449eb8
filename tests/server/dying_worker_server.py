"""A server whose worker dies on a file called deadly.xml."""

import sys

from musicxml_lsp import worker
from musicxml_lsp.server import app

WORKER = """
import os
from musicxml_lsp import worker
from musicxml_lsp.server.workspace import closed
check = closed.check_cached
closed.check_cached = lambda job: os._exit(139) if job.path.name == "deadly.xml" else check(job)
worker.serve()
"""

worker.COMMAND = (sys.executable, "-c", WORKER)
app.run()
