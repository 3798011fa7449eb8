import json
from pathlib import Path

import pytest

from musicxml_lsp.refactor.catalogue import REFACTORINGS

PROJECT = Path(__file__).parents[2]


def test_the_manual_names_every_edit():
    manual = (PROJECT / "docs" / "writing.md").read_text("utf-8")
    assert [name for name in REFACTORINGS if f"`{name}`" not in manual] == []


def test_the_extension_has_a_command_for_every_edit():
    manifest = PROJECT / "vscode-client" / "package.json"
    if not manifest.exists():
        pytest.skip("The source distribution has no extension")
    commands = (
        each["command"] for each in json.loads(manifest.read_text("utf-8"))["contributes"]["commands"]
    )
    names = {
        command.removeprefix("musicxml.edit.") for command in commands if command.startswith("musicxml.edit.")
    }
    assert names == {*REFACTORINGS, "tupletOf"}
