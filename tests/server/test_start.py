import subprocess
import sys

import pytest

import musicxml_lsp


def test_the_server_starts_without_what_only_requests_and_other_commands_need():
    program = (
        "import sys, musicxml_lsp.cli.main, musicxml_lsp.server.app as app; app.build(); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    ours = {name.removeprefix("musicxml_lsp.") for name in loaded}
    assert "check.document" in ours
    assert not ours & {"repair.ranking", "refactor", "collection.checking", "cli.check", "importlib.metadata"}


def test_the_package_lists_its_api_and_gives_nothing_else():
    assert set(musicxml_lsp.__all__) <= set(dir(musicxml_lsp))
    assert [getattr(musicxml_lsp, name).__name__ for name in musicxml_lsp.__all__] == musicxml_lsp.__all__
    with pytest.raises(AttributeError, match="check_file"):
        _ = musicxml_lsp.check_file
