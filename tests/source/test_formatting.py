import re

import pytest
from lxml import etree

from musicxml_lsp.check.document import Document
from musicxml_lsp.source.edits import apply_edits
from musicxml_lsp.source.formatting import formatting
from tests.properties.generated import said
from tests.scores import score
from tests.source.forms import LAYOUTS


def formatted(text, step="  "):
    return apply_edits(text, formatting(text, step))


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("<a><b><c/></b><d>x</d></a>", "<a>\n  <b>\n    <c/>\n  </b>\n  <d>x</d>\n</a>"),
        ('<?p a?><!DOCTYPE a [<!ENTITY e "<b/>">]><a/>', '<?p a?>\n<!DOCTYPE a [<!ENTITY e "<b/>">]>\n<a/>'),
        ("<a>\r\n<b/><c/></a>\r\n", "<a>\r\n  <b/>\r\n  <c/>\r\n</a>\r\n"),
        ("<a>\r<b/></a>", "<a>\r  <b/>\r</a>"),
        ("<a><b/>\n\n\n<c/></a>", "<a>\n  <b/>\n\n  <c/>\n</a>"),
        ("<a><!-- <b>\n x --><b/> <!--y-->\n<?p <c> ?></a>", "<a>\n  <!-- <b>\n x -->\n  <b/> <!--y-->\n  <?p <c> ?>\n</a>"),
        ('<a><b c=">"\n d="1"/></a>', '<a>\n  <b c=">"\n d="1"/>\n</a>'),
    ],
)  # fmt: skip
def test_one_element_a_line(before, after):
    assert formatted(before) == after
    assert formatted(after) == after


@pytest.mark.parametrize(
    "element",
    [
        "<b> </b>",
        "<b> x\n y </b>",
        "<b> <!--c--> </b>",
        "<b><![CDATA[ <c/> ]]></b>",
        "<b>&e;<c><d/></c></b>",
        "<b>\u00a0<c/></b>",
        "<b><c><d/></c>text</b>",
        '<b xml:space="preserve"><c/></b>',
    ],
)
def test_text_stays_as_it_is(element):
    assert formatted(f"<a>{element}</a>") == f"<a>\n  {element}\n</a>"


def content(text):
    """Every element, attribute, comment and text, but for the space between elements."""
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, huge_tree=True, recover=True)
    return [
        (
            str(node.tag),
            node.items(),
            node.text if not len(node) else (node.text or "").strip(),
            (node.tail or "").strip(),
        )
        for node in etree.fromstring(text.encode(), parser).iter()
    ]


def check_formatting(text):
    after = formatted(text, "   ")
    assert said(after) == said(text)
    assert content(after) == content(text)
    assert re.sub(r"\s", "", after) == re.sub(r"\s", "", text)
    assert formatting(after, "   ") == []
    return after


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_saved_form_keeps_its_findings(layout):
    text = LAYOUTS[layout](score("d4 2/4 C5:6:quarter D5:4:quarter~ | E5:8:half"))
    assert check_formatting(text) != text


def test_public_scores_keep_their_findings_and_notes(some_scores):
    changed = []
    for text in some_scores():
        document = Document(text)
        document.score.refresh()
        if document.reader and not document.score.broken and document.frame.root is not None:
            changed.append(check_formatting(text) != text)
    assert len(changed) > 40 and all(changed)
