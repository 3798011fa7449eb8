import codecs
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from musicxml_lsp import check_text, repair_text
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.job import Job
from musicxml_lsp.collection.repairing import repair_file
from musicxml_lsp.repair.rounds.repairing import Choice
from tests.scores import rules, score
from tests.source.forms import DOCTYPE, checked, with_doctype

UTF8 = '<?xml version="1.0" encoding="UTF-8"?>'


def declaring(name):
    return UTF8.replace("UTF-8", name)


def saved(prolog, codec, name="Flûte", mark=b"", divisions=4):
    text = score(f"d{divisions} 4/4" + " C5:4:quarter" * 4).replace(UTF8, prolog).replace("Piano", name)
    return mark + text.encode(codec, "xmlcharrefreplace")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "song.musicxml"


def fixed(path, data, unsafe=False):
    path.write_bytes(data)
    repair_file(Job(path, Settings()), Choice(0.9 if unsafe else None), write=True)
    return path.read_bytes()


@pytest.mark.parametrize(
    "case", sorted(Path(__file__).parents[1].glob("source/saved/encoding-*")), ids=lambda p: p.stem
)
def test_a_reported_file_has_one_finding_on_its_marked_line(case):
    [line] = [number for number, text in enumerate(case.read_bytes().split(b"\n"), 1) if b"expect:" in text]
    assert [(f.rule, f.severity, f.range.start.line) for f in checked(case)] == [
        ("xml-declaration", "warning", line)
    ]


CERTAIN = {
    "a blank line": (f"\r\n {UTF8}", UTF8, "utf-8", b""),
    "space after the mark": (f" {UTF8}", UTF8, "utf-8", codecs.BOM_UTF8),
    "two marks": (f"\ufeff{UTF8}", UTF8, "utf-8", codecs.BOM_UTF8),
    "no version": ('<?xml encoding="UTF-8"?>', UTF8, "utf-8", b""),
    "another order": ('<?xml encoding="UTF-8" version="1.0"?>', UTF8, "utf-8", b""),
    "the version of MusicXML": (UTF8.replace("1.0", "4.0"), UTF8, "utf-8", b""),
    "UTF-8 as UTF-16": (declaring("UTF-16"), UTF8, "utf-8", b""),
    "UTF-8 as Latin-1": (declaring("ISO-8859-1"), UTF8, "utf-8", b""),
    "a name that only Python knows": (declaring("utf_8"), UTF8, "utf-8", b""),
    "ASCII under no encoding's name": (declaring("ANSI"), UTF8, "ascii", b""),
    "UTF-16 as UTF-8": (UTF8, declaring("UTF-16"), "utf-16-le", codecs.BOM_UTF16_LE),
    "UTF-16 in the other order": (
        declaring("UTF-16LE"),
        declaring("UTF-16"),
        "utf-16-be",
        codecs.BOM_UTF16_BE,
    ),
    "UTF-16 with no sign of it": ("", declaring("UTF-16LE") + "\n", "utf-16-le", b""),
}


@pytest.mark.parametrize("case", CERTAIN)
def test_where_the_bytes_leave_no_doubt_the_fix_is_safe(case, path):
    wrong, right, codec, mark = CERTAIN[case]
    path.write_bytes(saved(wrong, codec, mark=mark))
    assert [found.rule for found in checked(path)] == ["xml-declaration"]
    result = fixed(path, saved(wrong, codec, mark=mark, divisions=16))
    assert result == saved(right, codec, mark=mark)
    assert etree.fromstring(result).findtext(".//part-name") == "Flûte"


NO_LETTERS = "has bytes that are no letters in that encoding"
UNREAD = {
    "Latin-1 as UTF-8": (saved(UTF8, "latin-1", divisions=16), NO_LETTERS),
    "Cyrillic with no declaration": (saved("", "cp1251", "Скрипка", divisions=16), NO_LETTERS),
    "Japanese as UTF-16": (
        saved(declaring("UTF-16"), "shift_jis", "ピアノ", divisions=16),
        "under that name",
    ),
    "Latin-1 under no encoding's name": (
        saved(declaring("ANSI"), "latin-1", divisions=16),
        "under that name",
    ),
    "Latin-1 after a mark": (saved(UTF8, "latin-1", mark=codecs.BOM_UTF8, divisions=16), "byte-order mark"),
    "two encodings": (saved(UTF8, "utf-8", "Flûte ?", divisions=16).replace(b" ?<", b" \xe9<"), NO_LETTERS),
    "UTF-8 as ASCII": (saved(declaring("US-ASCII"), "utf-8", divisions=16), "is saved as UTF-8"),
}


@pytest.mark.parametrize("case", UNREAD)
def test_a_file_whose_letters_cannot_be_read_is_reported_and_not_written(case, path):
    data, cause = UNREAD[case]
    path.write_bytes(data)
    [found] = [found for found in checked(path) if found.rule == "xml-declaration"]
    assert cause in found.message
    assert "writing it would lose them" in repair_file(Job(path, Settings()), Choice(0), write=True).problem
    assert path.read_bytes() == data


def test_a_broken_letter_is_found_after_any_number_of_good_ones(path):
    path.write_bytes(saved(UTF8, "utf-8", "é " * 100_001 + "?").replace(b" ?<", b" \xe9<"))
    assert [found.rule for found in checked(path)] == ["xml-declaration"]


def test_quotation_marks_of_windows_in_latin_1_are_reported_and_kept(path):
    wrong, right = (saved(declaring("ISO-8859-1"), "cp1252", "Tenor’s", divisions=n) for n in (16, 4))
    assert fixed(path, wrong) == right
    [found] = checked(path)
    assert "control codes" in found.message


def test_utf_8_under_an_eastern_name_is_only_offered_its_declaration(path):
    path.write_bytes(saved(declaring("windows-1250"), "utf-8", "Dvořák"))
    [found] = checked(path)
    assert found.message == 'The file declares "windows-1250", but is saved as UTF-8.'
    assert [(fix.title, fix.safe) for fix in found.fixes] == [("Declare UTF-8", False)]


@pytest.mark.parametrize(
    ("declared", "name", "usual", "other"),
    [("CP932", "髙", b"\xee\xe0", b"\xfb\xfc"), ("ISO-2022-JP", "七", b"\x1b$B", b"\x1b$@")],
)
def test_a_file_that_cannot_be_written_as_it_was_is_left_alone(declared, name, usual, other, path):
    data = saved(declaring(declared), declared, name, divisions=16).replace(usual, other)
    path.write_bytes(data)
    assert "would change other bytes" in repair_file(Job(path, Settings()), Choice(0), write=True).problem
    assert path.read_bytes() == data


@pytest.mark.parametrize(
    ("declared", "codec", "name"),
    [
        ("utf-8", "utf-8", "Flûte"),
        ("ISO-8859-1", "latin-1", "Flûte"),
        ("windows-1252", "cp1252", "Tenor’s"),
        ("ISO-2022-JP", "iso2022_jp", "七"),
        ("ISO-8859-2", "iso8859-2", "Dvořák"),
        ("Shift_JIS", "shift_jis", "ピアノ"),
        ("GBK", "gbk", "小"),
        ("US-ASCII", "ascii", "Flûte"),
        ("UTF-16", "utf-16", "Flûte"),
        ("UTF-32", "utf-32", "Flûte"),
    ],
)
def test_a_true_declaration_is_quiet(declared, codec, name, path):
    path.write_bytes(saved(declaring(declared), codec, name))
    assert checked(path) == ()


def test_a_text_has_no_bytes_to_contradict_its_declaration():
    text = saved(UTF8, "utf-8").decode()
    assert check_text("\ufeff" + text.replace("UTF-8", "UTF-16")) == ()
    assert repair_text(f"\n{text}").text == text


def test_a_comment_silences_it(path):
    path.write_bytes(saved(f"\n{UTF8}<!-- musicxml-lsp: ignore xml-declaration -->", "latin-1"))
    assert checked(path) == ()


@pytest.mark.parametrize(
    ("doctype", "name", "expected"),
    [
        (DOCTYPE, "&eacute;&rcaron;", []),
        (DOCTYPE, "&nbsp;", ["xml-syntax"]),
        ("<!DOCTYPE score-partwise>", "&eacute;", ["xml-syntax"]),
        ('<!DOCTYPE score-partwise PUBLIC "MusicXML">', "Piano", ["xml-declaration"]),
    ],
)
def test_a_doctype_excuses_only_what_the_dtd_declares(doctype, name, expected):
    assert rules(with_doctype(saved(UTF8, "utf-8", name).decode(), doctype)) == expected


NAMES = ["UTF-8", "utf8", "utf_8", "UTF-16", "UTF-16BE", "UTF-32", "ISO-8859-1", "latin_1", "windows-1252"]
NAMES += ["US-ASCII", "Shift_JIS", "EUC-JP", "KOI8-R", "ANSI", "UTF 8", ""]
FIELDS = ['version="1.0"', "version='1.1'", 'version="2"', 'standalone="no"', 'standalone="No"', 'a="b"']
DOCTYPES = [
    "",
    DOCTYPE,
    DOCTYPE * 2,
    "<!DOCTYPE>",
    "<!DOCTYPE a b>",
    "<!DOCTYPE a [<!ELEMENT>]>",
    "<!DOCTYPE a [b]>",
]
CODECS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1", "cp1252", "cp932"]


@st.composite
def saved_anyhow(draw):
    encoding = f'encoding="{draw(st.sampled_from(NAMES))}"'
    fields = draw(st.just([FIELDS[0], encoding]) | st.lists(st.sampled_from([*FIELDS, encoding]), max_size=3))
    lead = draw(st.just("") | st.sampled_from(["\n", " ", "\ufeff", "\xa0", "\f", "<!---->"]))
    declaration = f"<?xml {' '.join(fields)}?>" if fields else ""
    doctype = draw(st.just("") | st.sampled_from(DOCTYPES))
    name = draw(st.sampled_from(["Piano", "Flûte’s", "ピアノ①", "\x81", "\ufffe"]) | st.text(max_size=3))
    return saved(lead + declaration + doctype, draw(st.sampled_from(CODECS)), name)


@settings(max_examples=10 * settings.default.max_examples)
@given(saved_anyhow())
def test_what_lxml_refuses_has_a_finding(tmp_path_factory, data):
    (path := tmp_path_factory.getbasetemp() / "anyhow.musicxml").write_bytes(data)
    try:
        etree.fromstring(data)
    except etree.XMLSyntaxError:
        assert {found.rule for found in checked(path)} & {"xml-declaration", "xml-syntax", "unreadable-file"}
    else:
        etree.fromstring(fixed(path, data, unsafe=True))
