import errno
import io
import os
import sys
import zipfile
from base64 import b64decode

import pytest

from musicxml_lsp.source.disk.replacing import replace_content
from tests.scores import score
from tests.source.forms import ENCODINGS, zipped

pytestmark = pytest.mark.asyncio(loop_scope="session")
posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has other links and modes")

TEXT = score("d1 1/4 C5:1:quarter").replace("Piano", "Flûte")
LATIN = TEXT.replace("UTF-8", "ISO-8859-1")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "my song #1.mxl"


def packed(xml):
    return zipped({"a.xml": xml, "cover.png": b"picture"})


async def ask(editor, verb, path=None, **params):
    params |= {"uri": path.as_uri()} if path else {}
    return await editor.client.protocol.send_request_async(f"musicxml/{verb}Archive", params)


@pytest.mark.parametrize("form", [name for name in ENCODINGS if not name.startswith("mxl")])
async def test_saving_keeps_the_encoding_and_the_other_members(form, editor, path):
    path.write_bytes(packed(ENCODINGS[form](TEXT)))
    text = (await ask(editor, "read", path)).text
    await ask(editor, "save", path, text=text.replace("Fl", "Alto 𝄞 Fl"))
    assert path.read_bytes() == packed(ENCODINGS[form](TEXT.replace("Fl", "Alto 𝄞 Fl")))


@pytest.mark.parametrize(("stored", "shown"), [("\n", "\n"), ("\r", "\r\n"), ("\n\r\n", "\n\n")])
async def test_an_archive_with_no_net_change_is_not_touched(stored, shown, editor, path):
    path.write_bytes(packed(TEXT.replace("\n", stored)))
    os.utime(path, (1, 1))
    assert not (await ask(editor, "save", path, text=TEXT.replace("\n", shown))).reread
    assert path.stat().st_mtime == 1


async def test_other_line_ends_are_a_change(editor, path):
    path.write_bytes(packed(TEXT.replace("\n", "\r\n")))
    await ask(editor, "save", path, text=TEXT)
    assert path.read_bytes() == packed(TEXT)


async def test_the_bytes_follow_a_changed_declaration(editor, path):
    path.write_bytes(packed(LATIN.encode("latin-1")))
    await ask(editor, "save", path, text=TEXT)
    assert path.read_bytes() == packed(TEXT)


async def test_declaring_misread_utf_8_keeps_its_bytes_and_asks_for_a_new_reading(editor, path):
    path.write_bytes(before := packed(TEXT.replace("UTF-8", "windows-1250")))
    text = (await ask(editor, "read", path)).text
    assert "Declare UTF-8 first" in (await ask(editor, "save", path, text=text.replace("Fl", "é"))).refusal
    assert path.read_bytes() == before
    assert (await ask(editor, "save", path, text=text.replace("windows-1250", "UTF-8"))).reread
    assert path.read_bytes() == packed(TEXT)


async def test_a_letter_that_could_not_be_read_is_not_saved_over(editor, path):
    path.write_bytes(before := packed(TEXT.encode("latin-1")))
    text = (await ask(editor, "read", path)).text
    assert "would lose them" in (await ask(editor, "save", path, text=text.replace(">C<", ">D<"))).refusal
    assert path.read_bytes() == before
    await ask(editor, "save", path, text=text.replace("\ufffd", "û"))
    assert path.read_bytes() == packed(TEXT)


async def test_a_plain_score_that_is_named_mxl_is_read_and_saved_as_an_archive(editor, path):
    path.write_bytes(xml := ENCODINGS["utf-16-le"](TEXT))
    assert "Flûte" in (await ask(editor, "read", path)).text
    await ask(editor, "save", path)
    assert path.read_bytes()[30:].startswith(b"mimetypeapplication/vnd.recordare.musicxml")
    with zipfile.ZipFile(path) as archive:
        assert b'full-path="score.musicxml"' in archive.read("META-INF/container.xml")
        assert archive.read("score.musicxml") == xml


@pytest.mark.parametrize("data", [b"", b"PK, but no more", b"a letter"])
async def test_what_is_no_archive_is_neither_read_nor_replaced(data, editor, path):
    path.write_bytes(data)
    assert "corrupt" in (await ask(editor, "read", path)).refusal
    assert "corrupt" in (await ask(editor, "save", path, text=TEXT)).refusal
    assert path.read_bytes() == data


async def test_an_archive_that_is_not_on_disk_is_refused(editor):
    assert "on disk" in (await ask(editor, "read", uri="untitled:song.mxl")).refusal


async def test_an_export_needs_only_what_was_read(editor, path):
    path.write_bytes(packed(LATIN.encode("latin-1")))
    archive = (await ask(editor, "read", path)).archive
    path.unlink()

    async def exported(**params):
        return b64decode((await ask(editor, "export", text=LATIN.replace("Fl", "Alto Fl"), **params)).content)

    xml = LATIN.replace("Fl", "Alto Fl").encode("latin-1")
    assert await exported(form="packed", archive=archive) == packed(xml)
    assert await exported(form="plain", archive=archive) == xml
    assert zipfile.ZipFile(io.BytesIO(await exported(form="packed"))).read("score.musicxml") == xml


@posix
async def test_a_read_only_archive_is_not_replaced(editor, path):
    path.write_bytes(packed(TEXT))
    path.chmod(0o444)
    assert (await ask(editor, "save", path, text=LATIN)).refusal == "The file is read-only."
    assert path.read_bytes() == packed(TEXT)


@posix
async def test_saving_keeps_a_hard_link(editor, path):
    path.write_bytes(packed(TEXT))
    (link := path.with_name("link.mxl")).hardlink_to(path)
    await ask(editor, "save", path, text="<a/>")
    assert link.read_bytes() == packed("<a/>")
    assert set(path.parent.iterdir()) == {path, link}


@posix
async def test_a_write_in_place_that_fails_leaves_a_whole_copy(path, monkeypatch):
    path.write_bytes(b"old")
    (link := path.with_name("link.mxl")).hardlink_to(path)

    def fsync(handle):
        if os.fstat(handle).st_nlink > 1:
            raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(OSError, match="A whole copy is in"):
        replace_content(path, b"old", b"new", through_links=True)
    [copy] = set(path.parent.iterdir()) - {path, link}
    assert copy.read_bytes() == b"new"
