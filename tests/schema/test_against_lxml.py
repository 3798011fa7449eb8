"""The faults that are worked out here are compared with libxml2's verdict, on damaged scores."""

from copy import deepcopy
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from benchmarks.repairs import whole_schema
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.ranking import ranked_fixes
from musicxml_lsp.source.edits import apply_edits
from tests.scores import rules, score

MORE = (
    '<stem default-y="3">up</stem><beam number="1">begin</beam><notations><slur type="start" color="#FF0000"/>'
    "<articulations><accent/></articulations></notations><lyric><syllabic>single</syllabic><text>la</text></lyric>"
)
HARMONY = "<harmony><root><root-step>C</root-step></root><kind>major</kind></harmony>"
MINUET = Path(__file__).parents[2] / "examples" / "minuet.musicxml"
SCORES = [
    score(
        f"d6 2/4 {{{HARMONY}}} gD5::eighth C#5:6:quarter{{{MORE}}} r:4:quarter*3:2[ C5:2:eighth*3:2] <12 >12"
    ),
    MINUET.read_text(encoding="utf-8"),
]
TEXTS = ("", "x", "0", "-1", "1.5", "99", "yes", "start", "1 2")


def damage(root, draw):
    """One slip. `draw` picks from a list."""
    elements = [element for element in root.iterdescendants("*") if element.tag not in ("part", "measure")]
    element = draw(elements)
    parent = element.getparent()
    match draw(["remove", "double", "move", "adopt", "rename", "text", "attribute", "unset"]):
        case "remove":
            parent.remove(element)
        case "double":
            element.addnext(deepcopy(element))
        case "move":
            parent.insert(draw(range(len(parent))), element)
        case "adopt":
            element.append(deepcopy(draw(elements)))
        case "rename":
            element.tag = draw([element.tag + "s", draw(elements).tag])
        case "text":
            element.text = draw(TEXTS) or None
        case "attribute":
            element.set(draw([*element.keys(), "type", "color", "number", "placement"]), draw(TEXTS))
        case "unset":
            element.attrib.clear()


def compare(root):
    text = etree.tostring(root, encoding="unicode")
    document = Document(text)
    found = locate(document)
    own = [located for located in found if located.finding.rule.name == "schema"]
    # Parsed anew, since a tree remembers the ids of elements that were removed.
    if whole_schema()(etree.fromstring(text)):
        assert own == []
    else:
        assert own or {"invalid-value", "duration-mismatch", "duration-rounded", "part-list-mismatch"} & {
            located.finding.rule.name for located in found
        }, whole_schema().error_log
    for located in own[:3]:
        for fix, _ in ranked_fixes(FixFinder(document), located):
            after = rules(apply_edits(text, fix.edits))
            assert "xml-syntax" not in after, fix.title


@settings(max_examples=max(300, settings().max_examples))
@given(st.sampled_from(SCORES), st.integers(1, 3), st.data())
def test_a_damaged_score_has_a_finding_exactly_if_it_is_invalid(text, slips, data):
    root = etree.fromstring(text.encode(), etree.XMLParser(remove_blank_text=True, remove_comments=True))
    assert whole_schema()(root)
    for _ in range(slips):
        damage(root, lambda options: data.draw(st.sampled_from(options)))
    compare(root)
