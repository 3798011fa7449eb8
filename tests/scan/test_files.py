"""Which files are a score's scan, and what is said about those that cannot be read."""

import os
from pathlib import Path

import pytest
from PIL import Image

from musicxml_lsp.collection.scans import scan_of
from musicxml_lsp.scan import scan
from musicxml_lsp.scan.printed import ScanProblem

LOCKED = (
    b"%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n2 0 obj<</Type/Pages/Kids[]/Count 0>>endobj\n"
    b"3 0 obj<</Filter/Standard/V 1/R 2/P -4/O<" + b"11" * 32 + b">/U<" + b"22" * 32 + b">>>endobj\n"
    b"trailer<</Root 1 0 R/Encrypt 3 0 R/ID[<00><00>]>>\n%%EOF\n"
)
DOT = Image.new("L", (8, 8))


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def reader():
    yield (reader := scan.ScanReader())
    reader.close()


def found(*named, score="song [1].mxl"):
    return [file.path.relative_to(Path.cwd()).as_posix() for file in scan_of(Path(score), named)]


def test_the_option_comes_before_the_setting_and_that_before_the_pdf_beside_the_score():
    assert found() == []
    Path("pages").mkdir()
    for name in (
        "song [1].pdf",
        "pages/song [1]-10.png",
        "pages/song [1]-2.png",
        "pages/other.jpg",
        "pages/a.txt",
    ):
        Path(name).touch()
    assert found() == ["song [1].pdf"]
    Path("musicxml-lsp.toml").write_text('scan = "pages/{stem}-*.png"')
    assert found() == ["pages/song [1]-2.png", "pages/song [1]-10.png"]
    assert found(score="unscanned.mxl") == []
    assert found("pages") == ["pages/other.jpg", "pages/song [1]-2.png", "pages/song [1]-10.png"]


def too_large(path):
    path.touch()
    os.truncate(path, scan.MOST_BYTES + 1)


def cut_short(path):
    Image.effect_noise((200, 200), 50).save(path, "PNG")
    os.truncate(path, 2000)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda path: None, "does not exist"),
        (Path.touch, "is damaged, or is neither a PDF nor an image"),
        (lambda path: path.write_bytes(b"%PDF-1.4\n1 0 obj"), "is damaged, and cannot be read as a PDF"),
        (lambda path: path.write_bytes(LOCKED), "is locked with a password"),
        (cut_short, "it is damaged or cut short"),
        (too_large, "is larger than the limit of 512 MiB"),
        (lambda path: DOT.save(path, save_all=True, append_images=[DOT] * 200), "the limit of 200 pages"),
        (lambda path: path.write_bytes(b"P4 13000 13000 "), "the limit of 150,000,000 pixels"),
    ],
)
def test_a_file_that_cannot_be_read_is_named_with_the_cause(reader, make, message):
    make(Path("a.pdf"))
    with pytest.raises(ScanProblem, match=rf"a\.pdf.*{message}"):
        reader.read(scan_of(Path("a.xml"), ["a.pdf"]))


def test_missing_libraries_are_named_with_their_extra(reader, monkeypatch):
    monkeypatch.setattr(scan, "LIBRARIES", ("no_such_library",))
    with pytest.raises(ScanProblem, match=r"musicxml-lsp\[scan\]"):
        reader.read(scan_of(Path("a.xml"), ["a.pdf"]))
