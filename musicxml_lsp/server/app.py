"""Builds and runs the server."""

import asyncio
import gc
import logging
import os
import sys
import traceback
from typing import BinaryIO, NoReturn

from pygls.io_ import StdoutWriter, run_async

from . import (
    code_actions,
    completion,
    configuration,
    definition,
    diagnostics,
    folding,
    formatting,
    hover,
    inlay_hints,
    navigation,
    preview,
    refactorings,
    symbols,
    tags,
)
from .incoming import Incoming
from .pictures import Pictures
from .review import requests as review
from .session import Session
from .workspace.background import Background
from .workspace.following import WorkspaceCheck

_FAILED = 2


def build(pictures: Pictures, background: Background) -> Session:
    server = Session()
    workspace = WorkspaceCheck(server, background)
    configuration.register(server, workspace)
    diagnostics.register(server, workspace)
    for feature in (code_actions, refactorings, navigation):
        feature.register(server)
    for feature in (inlay_hints, symbols, folding, definition, formatting, tags):
        feature.register(server)
    completion.register(server)
    hover.register(server, pictures)
    preview.register(server, pictures)
    review.register(server, pictures, background)
    return server


def run() -> None:
    # pygls logs a traceback for every refused request. Real failures reach the editor's log through
    # `Session.report_failure`, and standard error often ends in that same log.
    logging.getLogger("pygls").setLevel(logging.CRITICAL)
    # The protocol gets standard output to itself. Whatever a library prints goes to standard error.
    protocol = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    # A full collection walks every open score, and with the default thresholds came every few keystrokes.
    gc.freeze()
    gc.set_threshold(10_000)
    asyncio.run(_serve(protocol))


async def _serve(output: BinaryIO) -> NoReturn:
    pictures, background = Pictures(), Background()
    server = build(pictures, background)
    protocol = server.protocol
    protocol.set_writer(StdoutWriter(output))
    status = _FAILED
    try:
        reader = Incoming(sys.stdin.fileno(), server.thread_pool)
        await run_async(
            protocol.exited, reader, protocol, logging.getLogger("pygls"), server.report_server_error
        )
        status = protocol.exit_status
    except (BrokenPipeError, asyncio.CancelledError):
        status = protocol.exit_status
    except Exception:
        traceback.print_exc()
    finally:
        pictures.close()
        background.close()
        sys.stderr.flush()
        # Python would wait for every thread, and the server has nothing to save.
        os._exit(status)
