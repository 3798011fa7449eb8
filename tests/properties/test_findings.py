import re

from hypothesis import assume, given
from hypothesis import strategies as st

from musicxml_lsp.source.disk.archive import Archive, is_archive
from musicxml_lsp.source.encoding import decode
from tests.properties.generated import right_scores, said, written
from tests.scores import findings, rules
from tests.source.forms import FORMS

# By rule: a line to spoil, what it becomes, and the element of it that must get the finding.
# The shorthand writes each note and each move on a line of its own.
FAULTS = {
    "duration-mismatch": (
        r"(<note>.*<duration>)(\d+)(.*)",
        lambda m: f"{m[1]}{int(m[2]) * 2}{m[3]}",
        "<duration>",
    ),
    "invalid-value": (r"(<note>.*<type>)\w+(.*)", lambda m: f"{m[1]}32th{m[2]}", "<type>"),
    "chord-duplicate": (r"<note><chord/>.*", lambda m: m[0] * 2, "<note>"),
    "move-outside-measure": (r"(<backup><duration>)(\d+)(.*)", lambda m: f"{m[1]}{int(m[2]) * 2}{m[3]}", "<"),
    "tie-unpaired": (
        r"(<note><chord/><pitch><step>)G(.*</duration>)(.*)",
        lambda m: f'{m[1]}A{m[2]}<tie type="start"/>{m[3]}',
        "<",
    ),
    "tuplet-unpaired": (
        r"(<note><pitch>.*<type>quarter</type>)</note>",
        lambda m: f'{m[1]}<notations><tuplet type="stop"/></notations></note>',
        "<",
    ),
}


@st.composite
def faulty_scores(draw):
    """A text with one fault, its rule, and where the spoilt line starts and ends."""
    text = written(draw(right_scores()))
    rule = draw(st.sampled_from(sorted(FAULTS)))
    pattern, spoil, _ = FAULTS[rule]
    lines = list(re.finditer(pattern, text))
    assume(lines)
    line = lines[draw(st.integers(0, len(lines) - 1))]
    spoilt = spoil(line)
    return text[: line.start()] + spoilt + text[line.end() :], rule, line.start(), line.start() + len(spoilt)


@given(right_scores())
def test_a_right_score_is_quiet(parts):
    assert rules(written(parts)) == []


@given(faulty_scores())
def test_one_fault_gives_one_finding_on_its_element(faulty):
    text, rule, start, end = faulty
    assert rules(text) == [rule]
    span = findings(text)[0].span
    assert start <= span.start < span.end <= end
    assert text.startswith(FAULTS[rule][2], span.start)


@given(faulty_scores(), st.sampled_from(sorted(FORMS)))
def test_the_saved_form_changes_no_finding(faulty, form):
    data = FORMS[form](faulty[0])
    if is_archive(data):
        data = (archive := Archive(data)).read(archive.root())
    text, _ = decode(data)
    assert said(text) == said(faulty[0])


@given(faulty_scores(), st.sampled_from([2, 7, 1000, 10**30]))
def test_rescaling_changes_no_finding(faulty, factor):
    text = faulty[0]
    rescaled = re.sub(r"(<duration>|<divisions>)(\d+)", lambda m: f"{m[1]}{int(m[2]) * factor}", text)
    before, after = (
        [(found.finding.rule, found.slot.chunk, found.finding.place) for found in findings(version)]
        for version in (text, rescaled)
    )
    assert before == after
