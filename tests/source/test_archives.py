"""What `fix` keeps of an archive, and archives that hold an opus."""

import io
import struct
import zipfile
from pathlib import Path

import pytest

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.illustrating import illustrate_file
from musicxml_lsp.collection.job import Job
from musicxml_lsp.collection.repairing import repair_file
from musicxml_lsp.repair.rounds.repairing import SAFE
from musicxml_lsp.source.disk import opus
from tests.scores import score
from tests.source.forms import checked, zipped

FAULTY = score("d16 4/4" + " C5:4:quarter" * 4)
FIXED = score("d4 4/4" + " C5:4:quarter" * 4)
OVERFULL = score("d4 1/4 C5:4:quarter D5:4:quarter")


def container(name):
    return f'<container><rootfiles><rootfile full-path="{name}"/></rootfiles></container>'


def members(data):
    """Of each member: its name as both headers store it, the flag for UTF-8, its details and its content."""
    with zipfile.ZipFile(io.BytesIO(data)) as file:
        return [
            (
                data[(at := each.header_offset) + 30 :][: struct.unpack_from("<H", data, at + 26)[0]],
                (
                    each.filename,
                    each.flag_bits & 0x800,
                    each.date_time,
                    each.external_attr,
                    each.compress_type,
                ),
                file.read(each),
            )
            for each in file.infolist()
        ]


def fix(path):
    return repair_file(Job(path, Settings()), SAFE, write=True)


def test_a_name_that_the_zip_command_wrote_stays(tmp_path):
    data = (Path(__file__).parent / "saved" / "member-named-in-utf8.mxl").read_bytes()
    (path := tmp_path / "song.mxl").write_bytes(data)
    assert fix(path).fixed
    before, after = members(data), members(path.read_bytes())
    assert after[:2] == before[:2]
    assert after[2][:2] == ("Étude.xml".encode(), before[2][1])
    assert checked(path) == ()


@pytest.mark.parametrize(
    ("listed", "stored"),
    [
        ("Étude.xml", "Étude.xml".encode()),
        ("%C3%89tude.xml", "Étude.xml".encode()),
        ("Étude.xml", "E\u0301tude.xml".encode()),
        ("Étude.xml", "Étude.xml".encode("cp437")),
        ("楽譜.xml", "楽譜.xml".encode()),
    ],
)
def test_the_listed_score_is_fixed_and_every_name_keeps_its_bytes(listed, stored, tmp_path):
    stand_in, picture = "x" * len(stored), "表紙.png".encode("shift_jis")
    contents = {"META-INF/container.xml": container(listed), "a.xml": FAULTY, "notes/": "", "ü.txt": "la"}

    def packed(text):
        data = zipped({**contents, stand_in: text, "y" * len(picture): b"\x89PNG"})
        return data.replace(stand_in.encode(), stored).replace(b"y" * len(picture), picture)

    (path := tmp_path / "song.mxl").write_bytes(packed(FAULTY))
    fix(path)
    assert members(path.read_bytes()) == members(packed(FIXED))


def test_comments_and_extra_fields_stay_beside_names_outside_ascii(tmp_path):
    def packed(text):
        with zipfile.ZipFile(data := io.BytesIO(), "w") as new:
            new.comment = b"Songs"
            for name, content in {"ü.txt": "la", "xx.txt": "li", "é.xml": text}.items():
                member = zipfile.ZipInfo(name)
                member.comment, member.extra = content[:5].encode(), b"\xfe\xca\x02\x00ab"
                new.writestr(member, content)
        return data.getvalue().replace(b"xx.txt", b"\x82\x82.txt")

    def details(data):
        with zipfile.ZipFile(io.BytesIO(data)) as file:
            return members(data), file.comment, [(each.comment, each.extra) for each in file.infolist()]

    (path := tmp_path / "song.mxl").write_bytes(packed(FAULTY))
    fix(path)
    assert details(path.read_bytes()) == details(packed(FIXED))


def test_an_archive_that_does_not_read_back_replaces_nothing(tmp_path, monkeypatch):
    data = zipped({"META-INF/container.xml": container("a.xml"), "a.xml": FAULTY})
    (path := tmp_path / "song.mxl").write_bytes(data)
    write = zipfile.ZipFile.writestr
    monkeypatch.setattr(
        zipfile.ZipFile, "writestr", lambda new, name, content: write(new, name, content[:-1])
    )
    outcome = fix(path)
    assert (path.read_bytes(), outcome.fixed) == (data, {})
    assert "does not read back" in outcome.problem


@pytest.mark.parametrize("name", ["song.mxl", "SONG.MXL"])
@pytest.mark.parametrize("text", [FAULTY, FAULTY[FAULTY.index("<score") :]], ids=["declared", "undeclared"])
def test_plain_xml_that_is_named_as_an_archive_is_reported_and_still_read(name, text, tmp_path):
    (path := tmp_path / name).write_bytes(text.encode())
    misnamed, other = checked(path)
    assert (misnamed.rule, misnamed.severity, other.rule) == (
        "xml-declaration",
        "warning",
        "divisions-mismatch",
    )
    assert "holds plain XML and no zip archive" in misnamed.message
    assert [found.rule for found in fix(path).left.findings] == ["xml-declaration"]
    assert checked(path.rename(path.with_suffix(".musicxml"))) == ()


def listing(*links):
    tags = (f'<{"opus-link" if "opus" in link else "score"} xlink:href="{link}"/>' for link in links)
    return f'<?xml version="1.0"?><opus xmlns:xlink="http://www.w3.org/1999/xlink">{"".join(tags)}</opus>'


def book(tmp_path, links, files):
    path = tmp_path / "book.mxl"
    path.write_bytes(
        zipped({"META-INF/container.xml": container("opus.xml"), "opus.xml": listing(*links), **files})
    )
    return path


def said(path):
    return [(found.message.partition(": ")[0], found.rule) for found in checked(path)]


def test_each_score_of_an_opus_is_checked_once_and_in_order(tmp_path):
    files = {
        "b.xml": OVERFULL,
        "a a.xml": FAULTY,
        "more/opus.xml": listing("c.xml", "../b.xml", "../opus.xml"),
        "more/c.xml": OVERFULL,
        "unlisted.xml": OVERFULL,
    }
    assert said(book(tmp_path, ["b.xml", "more/opus.xml", "a%20a.xml"], files)) == [
        ("b.xml", "measure-overflow"),
        ("more/c.xml", "measure-overflow"),
        ("a a.xml", "divisions-mismatch"),
    ]


@pytest.mark.parametrize("content", [None, "", "<cover/>", b"\xff\xfe<", zipped({"a.xml": FIXED})])
def test_a_score_of_an_opus_that_cannot_be_read_costs_only_itself(content, tmp_path):
    path = book(
        tmp_path, ["a.xml", "b.xml"], {"b.xml": FAULTY} | ({} if content is None else {"a.xml": content})
    )
    assert sorted(said(path)) == [("a.xml", "unreadable-file"), ("b.xml", "divisions-mismatch")]
    assert [found.rule for found in fix(path).left.findings] == ["unreadable-file"]
    assert said(path) == [("a.xml", "unreadable-file")]


def test_an_opus_with_no_score_does_not_pass(tmp_path):
    assert said(book(tmp_path, [], {})) == [("opus.xml", "unreadable-file")]


def test_the_limit_holds_for_the_scores_of_an_opus_together(tmp_path, monkeypatch):
    monkeypatch.setattr(opus, "MAX_BYTES", 2 * len(FIXED))
    [found] = checked(book(tmp_path, ["a.xml", "b.xml"], {"a.xml": FIXED, "b.xml": FIXED}))
    assert "larger than the limit" in found.message


def test_all_scores_of_an_opus_are_fixed(tmp_path):
    links = ["a.xml", "b.xml", "c.xml"]
    right = book(tmp_path, links, dict.fromkeys(links, FIXED)).read_bytes()
    path = book(tmp_path, links, {"a.xml": FAULTY, "b.xml": FIXED, "c.xml": FAULTY})
    assert fix(path).fixed == {"divisions-mismatch": 2}
    assert members(path.read_bytes()) == members(right)


def test_a_page_shows_each_finding_of_an_opus_in_its_own_score(tmp_path):
    path = book(tmp_path, ["a.xml", "b.xml", "c.xml"], {"a.xml": FAULTY, "b.xml": OVERFULL})
    first, second, missing = illustrate_file(Job(path, Settings())).illustrations
    assert "<divisions>16" in "".join(line.marked for line in first.lines)
    assert "<step>D" in "".join(line.marked for line in second.lines)
    assert (second.picture is not None, missing.lines) == (True, ())
