"""Diagnostics for the scores that are not open."""

import asyncio
import shutil
import sys
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from lsprotocol import types

from musicxml_lsp.server.workspace.survey import MOST_SCORES
from tests.cli.test_check import mxl
from tests.scores import score
from tests.server.editor import PATIENCE, SERVE, codes, started

pytestmark = pytest.mark.asyncio(loop_scope="session")

RIGHT = score("d4 2/4 C5:4:quarter D5:4:quarter")
WRONG = RIGHT.replace("<duration>4", "<duration>6", 1)
OPEN_BEAM = (
    'C5:2:eighth{<beam number="1">begin</beam>} D5:2:eighth{<beam number="1">continue</beam>} r:4:quarter'
)


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())


@asynccontextmanager
async def workspace(folder, files, watches=True, options=None, command=SERVE, **capabilities):
    write(folder, files)
    watching = types.DidChangeWatchedFilesClientCapabilities(dynamic_registration=watches)
    client = types.ClientCapabilities(
        types.WorkspaceClientCapabilities(did_change_watched_files=watching), **capabilities
    )
    options = {"checkWorkspace": True, "debounceMs": 0} if options is None else options
    async with started(client, options, command=command, folder=folder) as editor:
        yield editor


async def pushed(editor, where):
    uri = where if isinstance(where, str) else where.as_uri()
    return list((await asyncio.wait_for(editor.pushed[uri].get(), PATIENCE)).diagnostics)


def tell(editor, *paths):
    changes = [types.FileEvent(path.as_uri(), types.FileChangeType.Changed) for path in paths]
    editor.client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams(changes))


def spoken_of(editor, folder):
    return {uri.removeprefix(f"{folder.as_uri()}/") for uri in editor.pushed}


async def test_a_closed_score_has_the_diagnostics_of_an_open_one(tmp_path):
    habit = "d4 2/4 " + " | ".join([OPEN_BEAM] * 8)
    text = score(habit, "d4 2/4 C5:6:half" + " | C5:8:half" * 7).replace("<note>", "<!--𝄞--><note>")
    async with workspace(tmp_path, {"a.xml": text}) as editor:
        closed = await pushed(editor, tmp_path / "a.xml")
        document = await editor.open(text, uri=(tmp_path / "a.xml").as_uri())
        assert closed == document.diagnostics
        assert len(closed) == 9 and closed[-1].message.startswith("Measure 1, part P2: ")
        assert editor.logged == []


async def test_what_check_would_find_is_checked_and_nothing_else(tmp_path):
    files = {
        "musicxml-lsp.toml": 'exclude = ["drafts"]',
        "drafts/a.xml": WRONG,
        ".git/a.xml": WRONG,
        "pom.xml": "<project><oops></project>",
        "right.xml": RIGHT,
        "songs/wide.xml": WRONG.replace("UTF-8", "UTF-16").encode("utf-16"),
        "x.krn": "**kern\n*M2/4\n=1\n2c\n=2\n2c\n4d\n=3\n2c\n*-\n",
        "y.mxl": b"PK, but no more",
        "z.mxl": mxl({"score.xml": WRONG}),
    }
    async with workspace(tmp_path, files) as editor:
        assert codes(await pushed(editor, tmp_path / "z.mxl")) == ["duration-mismatch"]
        assert spoken_of(editor, tmp_path) == {"songs/wide.xml", "x.krn", "y.mxl", "z.mxl"}
        assert codes(await pushed(editor, tmp_path / "y.mxl")) == ["unreadable-file"]
        assert (await pushed(editor, tmp_path / "x.krn"))[0].message.startswith("Measure 2: ")


async def test_an_editor_that_opens_archives_gets_the_place_inside(tmp_path):
    files = {"my song.mxl": mxl({"score.xml": WRONG})}
    async with workspace(tmp_path, files, experimental={"mxlScheme": True}) as editor:
        (diagnostic,) = await pushed(editor, f"mxl://{tmp_path.as_posix()}/my%20song.mxl/my%20song.mxl.xml")
        assert WRONG.split("\n")[diagnostic.range.start.line][diagnostic.range.start.character :].startswith(
            "<duration>6"
        )


async def test_it_is_off_until_it_is_set_and_takes_its_diagnostics_back(tmp_path):
    async with workspace(tmp_path, {"a.xml": WRONG}, options={}) as editor:
        document = await editor.open(WRONG, uri=(tmp_path / "a.xml").as_uri())
        document.close()
        assert await pushed(editor, tmp_path / "a.xml") == []
        await editor.push_settings({"checkWorkspace": True})
        assert len(await pushed(editor, tmp_path / "a.xml")) == 1
        await editor.push_settings({"checkWorkspace": False})
        assert await pushed(editor, tmp_path / "a.xml") == []


@pytest.mark.parametrize("watches", [True, False], ids=["told by the editor", "seen by itself"])
async def test_it_follows_the_disk(tmp_path, watches):
    a, b, settings = tmp_path / "a.xml", tmp_path / "new" / "b.xml", tmp_path / "musicxml-lsp.toml"

    async def after(changed, path):
        if watches:
            tell(editor, changed)
        return codes(await pushed(editor, path))

    async with workspace(tmp_path, {"a.xml": WRONG}, watches) as editor:
        await pushed(editor, a)
        write(tmp_path, {"a.xml": RIGHT + " "})
        assert await after(a, a) == []
        write(tmp_path, {"new/b.xml": WRONG})
        assert await after(b.parent, b) == ["duration-mismatch"]
        write(tmp_path, {settings.name: 'exclude = ["new"]'})
        assert await after(settings, b) == []
        settings.unlink()
        assert await after(settings, b) == ["duration-mismatch"]
        shutil.rmtree(b.parent)
        assert await after(b.parent, b) == []


async def test_closing_a_file_brings_back_what_is_on_disk(tmp_path):
    async with workspace(tmp_path, {"a.xml": WRONG}) as editor:
        await pushed(editor, path := tmp_path / "a.xml")
        kept = await editor.open(WRONG, uri=path.as_uri())
        kept.close()
        assert codes(await pushed(editor, path)) == ["duration-mismatch"]
        unsaved = await editor.open(RIGHT, uri=path.as_uri())
        assert unsaved.diagnostics == []
        unsaved.close()
        assert codes(await pushed(editor, path)) == ["duration-mismatch"]


async def test_opening_a_long_score_does_not_take_back_the_findings_that_are_known(tmp_path):
    text = score("d4 1/4 C5:6:quarter | " + "C5:4:quarter | " * 6000 + "C5:6:quarter")
    async with workspace(tmp_path, {"a.xml": text}) as editor:
        known = await pushed(editor, tmp_path / "a.xml")
        assert (await editor.open(text, uri=(tmp_path / "a.xml").as_uri())).diagnostics == known
        assert len(text) > 1_000_000 and len(known) == 2


async def test_the_disk_does_not_speak_for_an_open_file(tmp_path):
    async with workspace(tmp_path, {"a.xml": RIGHT}) as editor:
        document = await editor.open(RIGHT, uri=(tmp_path / "a.xml").as_uri())
        write(tmp_path, {"a.xml": WRONG, "b.xml": WRONG})
        tell(editor, tmp_path / "a.xml", tmp_path / "b.xml")
        await pushed(editor, tmp_path / "b.xml")
        assert document.pushed.empty()


async def test_a_huge_workspace_is_capped_with_progress_and_the_user_is_told(tmp_path):
    files = {f"{number:04}.musicxml": WRONG for number in range(MOST_SCORES + 5)}
    window = types.WindowClientCapabilities(work_done_progress=True)
    async with workspace(tmp_path, files, window=window) as editor:
        await pushed(editor, tmp_path / f"{MOST_SCORES - 1:04}.musicxml")
        await editor.settle()
        assert len(editor.pushed) == MOST_SCORES
        (message,) = editor.shown
        assert "Only 2,000 scores" in message
        (reports,) = editor.client.progress_reports.values()
        assert [reports[0].title, reports[-2].message, reports[-1].kind] == [
            "Checking scores",
            "1,999 of 2,000",
            "end",
        ]


async def test_a_file_that_ends_the_worker_is_marked_and_the_others_are_checked(tmp_path):
    command = (sys.executable, str(Path(__file__).with_name("dying_worker_server.py")))
    async with workspace(tmp_path, {"deadly.xml": RIGHT, "next.xml": WRONG}, command=command) as editor:
        assert codes(await pushed(editor, tmp_path / "next.xml")) == ["duration-mismatch"]
        (notice,) = await pushed(editor, tmp_path / "deadly.xml")
        assert "not checked" in notice.message and "deadly.xml" in editor.logged[0]
