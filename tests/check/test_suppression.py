import pytest

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.repair.rounds.repairing import repair
from musicxml_lsp.repair.suppressing import suppression
from musicxml_lsp.source.edits import Edit, apply_edits
from tests.scores import findings, fixes, rules, score

PART = "d4 2/4 C5:5:quarter D5:5:quarter | C5:9:half"
TEXT = score(PART, PART)
IGNORE = "<!-- musicxml-lsp: ignore duration-mismatch -->"


def before(element, comment=IGNORE, text=TEXT):
    return text.replace(element, comment + element, 1)


@pytest.mark.parametrize(
    ("element", "left"), [("<note>", 5), ("<measure ", 4), ("<part ", 3), ("<score-partwise", 0)]
)
def test_a_comment_silences_its_rule_inside_the_next_element(element, left):
    assert rules(before(element)) == ["duration-mismatch"] * left


def test_several_rules_and_loose_spacing():
    text = score("d4 C5:5:quarter +C5:4:quarter")
    assert (
        rules(before("<measure ", "<!--musicxml-lsp:ignore chord-duplicate,\n duration-mismatch-->", text))
        == []
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (before("<attributes>"), "the next element has no duration-mismatch"),
        (before("</measure>"), "it must stand before an element"),
        (
            before("<note>", "<!-- musicxml-lsp: ignore duration-mismach -->"),
            'The nearest is "duration-mismatch"',
        ),
        (before("<part ", "<!-- musicxml-lsp: ignore -->"), "names no rule"),
    ],
)
def test_a_comment_that_silences_nothing_is_a_hint(text, message):
    found = findings(text)
    (hint,) = [f for f in found if f.severity == "info"]
    assert (len(found), hint.span.start) == (7, text.index("<!--"))
    assert message in hint.finding.message
    assert list(fixes(text, "suppression-unused").values()) == [TEXT]


def test_only_the_idle_rule_is_taken_out_of_a_comment():
    text = before("<note>", "<!-- musicxml-lsp: ignore tie-unpaired, duration-mismatch -->")
    assert fixes(text, "suppression-unused") == {"Ignore only duration-mismatch": before("<note>")}


def test_a_comment_for_a_rule_that_is_off_is_not_idle():
    assert rules(before("<note>"), Settings(Settings().enabled - {"duration-mismatch"})) == []


def test_comments_follow_edits():
    document = Document(TEXT)
    at = TEXT.index("<measure ")
    document.edit(Edit(at, at, IGNORE))
    assert len(locate(document)) == 4
    document.edit(Edit(at, at + len(IGNORE), ""))
    assert len(locate(document)) == 6


def test_a_suppressed_finding_is_not_repaired():
    text = before("<part ", "<!-- musicxml-lsp: ignore divisions-missing -->", score("C5:4:quarter"))
    document = Document(text)
    assert (repair(document).fixed, str(document.text)) == ({}, text)


@pytest.mark.parametrize(
    "text",
    [
        score("d4 C5:4:quarter +C5:5:quarter"),
        score("d4 C5:4:quarter").replace('<part id="P1"', '<part id="P2"'),
    ],
)
def test_the_quick_fix_silences_each_finding_with_one_comment(text):
    while found := locate(document := Document(text)):
        text = apply_edits(text, suppression(document, found[0]).edits)
        assert len(findings(text)) == len(found) - 1
    assert text.count("<!-- musicxml-lsp: ignore ") == 1


@pytest.mark.parametrize("tag", ["<score-partwise", "<part-list", "<part ", "<measure "])
def test_ignoring_a_finding_on_a_tag_spares_those_inside_its_element(tag):
    text = score("d4 C5:4:quarter").replace(tag, f'{tag} odd="1" ', 1)
    text = text.replace("<note>", '<note odd="1">').replace("<part-name>", '<part-name odd="1">')
    document = Document(text)
    (own,) = [
        each for each in locate(document) if text.rindex("<", 0, each.span.start + 1) == text.index(tag)
    ]
    fix = suppression(document, own)
    assert (fix.title, rules(text)) == ("Ignore schema here", ["schema"] * 3)
    assert rules(apply_edits(text, fix.edits)) == ["schema"] * 2


def test_a_comment_for_one_tag_stays_so_when_an_idle_rule_is_taken_out():
    text = score("d4 C5:4:quarter").replace("<part ", '<part odd="1" ')
    wide, narrow = (
        before("<part ", f"<!-- musicxml-lsp: ignore {names} (this tag only) -->", text)
        for names in ("schema, tie-unpaired", "schema")
    )
    assert fixes(wide, "suppression-unused") == {"Ignore only schema": narrow}


def test_the_title_says_so_where_a_comment_holds_for_the_whole_score():
    document = Document(f"\n{score('d4 C5:4:quarter')}")
    (found,) = locate(document)
    assert suppression(document, found).title == "Ignore xml-declaration in the whole score"
