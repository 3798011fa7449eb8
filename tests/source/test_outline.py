import pytest

from musicxml_lsp.source.comments import ignore_comments
from musicxml_lsp.source.outline import outline

IGNORE = "<!-- musicxml-lsp: ignore schema -->"


@pytest.mark.parametrize(
    ("odd", "is_lazy"),
    [
        ("Ach! Wohin?", True),
        ("<!-- plain -->", True),
        ("<!-- a > b -->", True),
        ("<!-- </note><note> -->", False),
        ("<![CDATA[</note>]]>", False),
        ("<?page </note>?>", False),
    ],
)
def test_an_outline_on_demand_is_the_same_as_a_whole_one(odd, is_lazy):
    text = (
        f"<measure>{odd}{IGNORE}<note>{odd}<rest/>{IGNORE}</note>{odd}<note>{IGNORE} <dot/></note></measure>"
    )
    lazy, whole = outline(text, well_formed=True), outline(text)
    assert (not lazy.known_children) == is_lazy
    assert [(n.name, n.start, n.end) for n in lazy.walk()] == [(n.name, n.start, n.end) for n in whole.walk()]
    for top in (lazy, whole):
        targets = [each.target and text[slice(*each.target)] for each in ignore_comments(text, top)]
        assert targets == [f"<note>{odd}<rest/>{IGNORE}</note>", None, "<dot/>"]


def test_the_sound_elements_of_a_broken_text_are_outlined_on_demand():
    text = (
        '<measure><note a="/>"><pitch><step>C</step></pitch><dot/></note><note><pitch><step>D</pitch></note>'
    )
    sound, broken = outline(text).children[0].children
    assert (sound.known_children, bool(broken.known_children)) == ([], True)
    assert [text[node.inner_start : node.inner_end] for node in sound.walk()] == [
        "<pitch><step>C</step></pitch><dot/>",
        "<step>C</step>",
        "C",
        "",
    ]
    assert broken.find("pitch/step").value == "D"


def test_children_are_read_only_as_far_as_they_are_needed():
    text = "<!-- a --> <measure><note/><note><note/></note><backup/><note/></measure>"
    top = outline(text, well_formed=True)
    [measure] = top.children_to(len("<!-- a -->"))
    assert next(measure.each_child()).end == text.index("<note><note/>")
    assert len(measure.known_children) == 1
    assert [node.name for node in measure.children_to(text.index("<backup"))] == ["note", "note", "backup"]
    assert [node.name for node in measure.each_child()] == ["note", "note", "backup", "note"]
