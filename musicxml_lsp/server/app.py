"""Builds and runs the server."""

import asyncio
import gc
import logging
import os
import sys
import traceback
from typing import BinaryIO, NoReturn

from pygls.io_ import StdinAsyncReader, StdoutWriter, run_async

from . import on_demand
from .features import configuration, definition, diagnostics, folding, formatting, navigation, symbols, tags
from .features.actions import fix_lists
from .features.hints import inlay_hints
from .session import Session
from .workspace.following import WorkspaceCheck

_FAILED = 2


def build() -> Session:
    server = Session()
    workspace = WorkspaceCheck(server)
    configuration.register(server, workspace)
    diagnostics.register(server, workspace)
    for feature in (
        navigation,
        inlay_hints,
        symbols,
        folding,
        definition,
        formatting,
        tags,
        fix_lists,
        on_demand,
    ):
        feature.register(server)
    return server


def run() -> None:
    # pygls logs a traceback for every refused request. Real failures reach the editor's log through
    # `Session.report_failure`, and standard error often ends in that same log.
    logging.getLogger("pygls").setLevel(logging.CRITICAL)
    # The protocol gets standard output to itself. Whatever a library prints goes to standard error.
    protocol = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    # A full collection walks every open score. With the default thresholds, one comes every few keystrokes.
    gc.set_threshold(10_000)
    asyncio.run(_serve(protocol))


async def _serve(output: BinaryIO) -> NoReturn:
    server = build()
    protocol = server.protocol
    protocol.set_writer(StdoutWriter(output))
    status = _FAILED
    try:
        reader = StdinAsyncReader(sys.stdin.buffer, server.thread_pool)
        await run_async(
            protocol.exited, reader, protocol, logging.getLogger("pygls"), server.report_server_error
        )
        status = protocol.exit_status
    except (BrokenPipeError, asyncio.CancelledError):
        status = protocol.exit_status
    except Exception:
        traceback.print_exc()
    finally:
        server.pictures.close()
        server.background.close()
        sys.stderr.flush()
        # Python would wait for every thread, and the server has nothing to save.
        os._exit(status)
