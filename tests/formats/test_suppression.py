import pytest

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.check.whole.document import WholeDocument
from musicxml_lsp.check.whole.formats import KERN, MEI
from musicxml_lsp.collection.documents.whole import WholeScore
from musicxml_lsp.source.edits import apply_edits
from tests.formats.notation import checked, kern, mei, places

WORDS = "musicxml-lsp: ignore chord-duplicate"
KERN_TEXT = kern("=1,=1 4C,4d 4D,4e+4e =2,=2 4C,4d 4F+4F,4f+4f", 2)
TWIN = '<chord dur="4"><note pname="{0}" oct="4"/><note pname="{0}" oct="4"/></chord>'.format
MEI_TEXT = mei("4c" + TWIN("e"), TWIN("f") + TWIN("g"))


def before(text, anchor, comment):
    return text.replace(anchor, comment + anchor, 1)


SCOPES = {
    "the file": (before(KERN_TEXT, "**kern", f"!! {WORDS}\n"), []),
    "the file, from its end": (KERN_TEXT + f"!!!{WORDS}\n", []),
    "a measure": (before(KERN_TEXT, "=2", f"!! {WORDS}\n"), ["1"]),
    "a measure, behind its barline": (before(KERN_TEXT, "4C", f"!! {WORDS}\n"), ["2", "2"]),
    "a line": (before(KERN_TEXT, "4F", f"!! {WORDS}\n"), ["1"]),
    "a token": (before(KERN_TEXT, "4F", f"!\t! {WORDS}\n"), ["1", "2"]),
    "the root element": (before(MEI_TEXT, "<mei", f"<!-- {WORDS} -->"), []),
    "a measure element": (before(MEI_TEXT, '<measure n="2"', f"<!-- {WORDS} -->"), ["1"]),
    "a chord element": (before(MEI_TEXT, TWIN("f"), f"<!-- {WORDS} -->"), ["1", "2"]),
}


@pytest.mark.parametrize(("text", "left"), SCOPES.values(), ids=SCOPES)
def test_a_comment_covers(tmp_path, text, left):
    assert places(checked(tmp_path, text)) == [("chord-duplicate", number) for number in left]


@pytest.mark.parametrize(
    "text",
    [before(kern("=1 4c 4d"), "4d", f"!! {WORDS}\n"), before(mei("2c"), "<note", f"<!-- {WORDS} -->")],
    ids=["kern", "mei"],
)
def test_a_comment_that_silences_nothing_is_a_hint(tmp_path, text):
    assert [each.rule for each in checked(tmp_path, text)] == ["suppression-unused"]
    assert checked(tmp_path, text, ignore=["chord-duplicate"]) == ()
    (misspelt,) = checked(tmp_path, text.replace("duplicate", "duplicat"))
    assert 'The nearest is "chord-duplicate"' in misspelt.message


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize(("text", "kind"), [(KERN_TEXT, KERN), (MEI_TEXT, MEI)], ids=["kern", "mei"])
def test_the_fix_that_ignores_a_finding_silences_that_one(text, kind, ending):
    text = text.replace("\n", ending)
    first = WholeDocument(text, kind, Settings())
    text = apply_edits(text, WholeScore(first).suppression(first.findings[0]).edits)
    assert [each.slot.number for each in WholeDocument(text, kind, Settings()).findings] == ["2", "2"]
    assert text.count("\n") == text.count(ending)
