from itertools import islice

from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.ranking import ranked_fixes
from musicxml_lsp.repair.rounds.repairing import Choice, repair
from musicxml_lsp.source.edits import Edit, apply_edits
from tests.properties.generated import changes, right_scores, written
from tests.scores import rules
from tests.source.forms import LAYOUTS

texts = st.builds(
    lambda parts, layout: LAYOUTS[layout](written(parts)),
    right_scores(),
    st.sampled_from(["clean", "clean", "timewise", "crlf", "own entity", "measure in a comment"]),
)


@st.composite
def mangled_texts(draw, sources=texts):
    text = draw(sources)
    for _ in range(draw(st.integers(1, 5))):
        text = apply_edits(text, [Edit(*draw(changes(text)))])
    return text


def report(document):
    return [
        (
            found.finding.rule.name,
            found.finding.message,
            found.related,
            [document.text.position(offset) for offset in found.span],
            found.slot and (found.slot.part.id, found.slot.index, found.slot.number),
        )
        for found in locate(document)
    ]


@given(texts, st.data())
def test_after_any_edits_the_findings_are_those_of_a_fresh_check(text, data):
    document = Document(text)
    undo = []
    for _ in range(data.draw(st.integers(1, 10))):
        pause = data.draw(st.sampled_from(["none", "steps", "check", "fixes"]))
        if pause == "steps":
            list(islice(document.score.steps(), data.draw(st.integers(1, 6))))
        elif pause != "none":
            for found in locate(document)[: 3 * (pause == "fixes")]:
                ranked_fixes(FixFinder(document), found)
            assert report(document) == report(Document(text))
        if undo and data.draw(st.integers(0, 3)) == 3:
            edit = undo.pop()
        else:
            edit = Edit(*data.draw(changes(text)))
            undo.append(Edit(edit.start, edit.start + len(edit.text), text[edit.start : edit.end]))
        document.edit(edit)
        text = apply_edits(text, [edit])
    assert str(document.text) == text
    assert report(document) == report(Document(text))


@given(mangled_texts())
def test_any_text_can_be_checked_and_repaired(text):
    document = Document(text)
    for found in locate(document):
        assert 0 <= found.span.start <= found.span.end <= len(text)
        for fix, _ in ranked_fixes(FixFinder(document), found):
            assert all(0 <= edit.start <= edit.end <= len(text) for edit in fix.edits)
    repair(document, Choice(0))
    assert report(document) == report(Document(str(document.text)))
    assert rules(str(document.text)).count("xml-syntax") <= rules(text).count("xml-syntax")


@given(mangled_texts(right_scores().map(lambda parts: LAYOUTS["no declaration"](written(parts)))))
def test_what_lxml_rejects_has_a_syntax_finding(text):
    try:
        etree.fromstring(text.encode("utf-8", "surrogatepass"))
    except etree.XMLSyntaxError:
        assert not Document(text).is_score or {"xml-syntax", "xml-declaration"} & set(rules(text))


def test_an_edit_inside_a_measure_checks_that_measure_alone():
    text = written([[["d1", "1/4", "C5:1:quarter"], *[["D5:1:quarter"]] * 40, ["E5:1:quarter"], ["r:1:"]]])
    document = Document(text)
    document.score.refresh()
    at = text.index("<step>E") + len("<step>")
    document.edit(Edit(at, at + 1, "F"))
    # The divisions are trusted after a dozen notes, so the first measure is not judged again.
    assert len(list(document.score.steps())) == 1
