import re

import pytest

from musicxml_lsp.check.document import Document
from musicxml_lsp.repair.rounds.repairing import Choice, repair
from musicxml_lsp.source.disk.files import load
from tests.scores import rules, score
from tests.source.forms import ENCODINGS, FORMS, checked, with_doctype

LYRIC = "{<lyric><text>Café’s 𝄞</text></lyric>}"
FAULTY = score(
    f"d4 2/4 C5:4:quarter{LYRIC} D5:6:quarter | C5:8:half{LYRIC} +C5:8:half | C5:8:half",
    f"d1 2/4 C3:2:half | C3:2:half | C3:1:quarter{LYRIC} D3:1:quarter E3:1:quarter",
)
# By rule, part and measure, the text from the start of each finding's range.
EXPECTED = {
    ("duration-mismatch", "P1", "1"): r"<duration\s*>\s*6(<!-- 9 -->)?\s*</duration\s*>",
    ("chord-duplicate", "P1", "2"): r"<note\s*>(\s|<!-- <note> -->)*<chord/>.*",
    ("measure-overflow", "P2", "3"): r"<note\s*>((?!</note).)*?<step>E.*",
}


def marked(text, found):
    """The text of a finding's range, and all that follows its start."""
    starts = [0, *(match.end() for match in re.finditer(r"\r\n?|\n", text))]
    start, end = (starts[place.line - 1] + place.column - 1 for place in (found.range.start, found.range.end))
    return text[start:end], text[start:]


def said(findings):
    return sorted(
        (f.rule, f.message, f.part, f.measure, f.measure_index, f.voice, f.fixes[0].title) for f in findings
    )


@pytest.mark.parametrize("form", FORMS)
def test_a_saved_form_has_the_findings_of_the_clean_file(form, tmp_path):
    clean, saved = tmp_path / "clean.musicxml", tmp_path / "saved.musicxml"
    clean.write_bytes(FAULTY.encode())
    saved.write_bytes(FORMS[form](FAULTY))
    findings = list(checked(saved))
    if "that declares" in form:
        findings.remove(next(found for found in findings if found.rule == "xml-declaration"))
    assert said(findings) == said(checked(clean))
    assert len(findings) == len(EXPECTED)
    for found in findings:
        squiggle, rest = marked(load(saved).text, found)
        assert re.match(EXPECTED[found.rule, found.part, found.measure], rest, re.DOTALL)
        assert re.fullmatch(r"<(\w+)\s*>(.*</\1\s*>)?", squiggle, re.DOTALL)


@pytest.mark.parametrize("form", FORMS)
def test_a_fix_keeps_the_form(form, tmp_path):
    wrong, right = (score(f"d4 2/4 C5:4:quarter{LYRIC} D5:{n}:quarter | C5:8:half") for n in (6, 4))
    path = tmp_path / "song.musicxml"
    path.write_bytes(FORMS[form](wrong))
    file = load(path)
    document = Document(file.text)
    assert repair(document, Choice(0)).fixed == {"duration-mismatch": 1}
    file.save(str(document.text))
    assert path.read_bytes() == FORMS[form](right)


def test_a_letter_added_to_an_ascii_file_is_saved_in_its_declared_encoding(tmp_path):
    path = tmp_path / "song.musicxml"
    path.write_bytes(ENCODINGS["latin-1"](score("d1 C5:1:quarter")))
    file = load(path)
    file.save(file.text.replace("Piano", "Flûte"))
    assert b"Fl\xfbte" in path.read_bytes()


def test_named_letters_need_a_doctype():
    text = score("d1 1/4 C5:1:quarter{<lyric><text>&eacute;</text></lyric>}")
    assert rules(text) == ["xml-syntax"]
    assert rules(with_doctype(text)) == []


def test_a_note_in_a_comment_is_not_taken_for_the_same_note_elsewhere():
    rest = "<note><rest/><duration>1</duration></note>"
    spaced = "<note\n><rest/><duration>2</duration></note>"
    first = f"d1 3/4 C5:1:quarter {{<!--{rest}-->}} {{{spaced}}}"
    assert rules(score(f"{first} | D5:2:half C5:1:quarter {{<!--{rest}-->}} | {first}")) == []
