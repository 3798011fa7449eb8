"""Takes settings from the editor.

The latest configuration lies over `initializationOptions`, which lie over the defaults. A setting that
is missing, null or unusable in one comes from the one below.
"""

from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from musicxml_lsp.schema import validation
from musicxml_lsp.server.options import SECTION, ServerOptions, own_settings
from musicxml_lsp.server.session import Session
from musicxml_lsp.server.workspace.following import WorkspaceCheck
from musicxml_lsp.server.workspace.projects import watch_settings_files

from .diagnostics import schedule
from .hints import inlay_hints


def register(server: Session, workspace: WorkspaceCheck) -> None:
    initial = ServerOptions()
    standing: list[str] = []

    def take(given: Any) -> None:
        nonlocal standing
        hints = server.options.hints
        server.options, complaints = initial.updated(given)
        if server.options.hints != hints:
            inlay_hints.refresh(server)
        # VS Code sends the same values at the start and again as its configuration.
        for complaint in complaints:
            if complaint not in standing:
                server.tell(complaint)
        standing = complaints
        for buffer in server.buffers.values() if server.options.on_type else ():
            if buffer.published != buffer.version:
                schedule(server, buffer)

    async def ask() -> None:
        request = types.ConfigurationParams([types.ConfigurationItem(section=SECTION)])
        try:
            sections = await server.workspace_configuration_async(request)
        except JsonRpcException:
            sections = []
        for section in sections or ():
            take(section)
        workspace.configure()

    @server.feature(types.INITIALIZE)
    def initialize(params: types.InitializeParams) -> None:
        nonlocal initial
        take(params.initialization_options)
        initial = server.options

    @server.feature(types.INITIALIZED)
    def initialized(params: types.InitializedParams) -> None:
        # The editor is still busy sending the first score.
        validation.prepare()
        server.spawn(watch_settings_files(server))
        if server.can("workspace.configuration"):
            server.spawn(ask())
        else:
            workspace.configure()

    @server.feature(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
    def folders_changed(params: types.DidChangeWorkspaceFoldersParams) -> None:
        workspace.configure()

    @server.feature(types.WORKSPACE_DID_CHANGE_CONFIGURATION)
    def changed(params: types.DidChangeConfigurationParams) -> None:
        if own_settings(params.settings) is not None:
            take(params.settings)
            workspace.configure()
        elif server.can("workspace.configuration"):
            server.spawn(ask())
