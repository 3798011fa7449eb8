"""After any series of edits, the diagnostics are those of a fresh check."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.scores import findings, score
from tests.server.editor import span

pytestmark = pytest.mark.asyncio(loop_scope="session")

PIECE = score(
    "d4 2/4 C5:4:quarter~ C5:4:quarter_ | C5:1:eighth*3:2[ D5:1:eighth*3:2 E5:2:eighth*3:2] F5:4:quarter~"
    " | F5:6:quarter_ G5:4:quarter | 3/4 C5:12:half. <12 v2 r:12:half.",
    "d2 2/4 C3:4:half | C3:4:half +C3:4:half | d4 C3:8:half | 3/4 C3:16:whole",
).replace("Piano", "𝄞\u2028")
SNIPPETS = [
    *("", "<", ">", '"', "&", "3", " ", "\n", "\r", "\r\n", "𝄞", "\u2028", "\0"),
    *("<!--", "-->", "<![CDATA[", "]]>", "<?", "<dot/>", "<chord/>", '<tie type="start"/>'),
    *("<measure>", "</measure>", '</measure><measure number="9">', "</part>", '<part id="P3">'),
    "<attributes><divisions>8</divisions></attributes>",
    '<barline><repeat direction="backward"/></barline>',
]
# Blind edits nearly always break the XML. These keep it whole, so that the musical rules stay in play.
WHOLE = [
    r"(?<=>)\d+(?=<)",
    r"<note>.*?</note>",
    r"(?s)<measure .*?</measure>",
    r"<attributes>.*?</attributes>",
]


def outside_crlf(text, at):
    """No LSP position lies between CR and LF."""
    return at - (text[at - 1 : at + 1] == "\r\n")


@st.composite
def edits(draw, text):
    matches = list(re.finditer(draw(st.sampled_from(WHOLE)), text))
    if matches and draw(st.integers(0, 2)):
        target, other = draw(st.sampled_from(matches)), draw(st.sampled_from(matches))[0]
        return *target.span(), draw(st.sampled_from([other, "", target[0] + other]))
    tags = [
        0,
        *(
            match.start() + side
            for match in re.finditer("</?(?:measure|part|note)|\r|\n", text)
            for side in (0, 1)
        ),
    ]
    start = draw(st.integers(0, len(text)) | st.sampled_from(tags))
    end = min(len(text), start + draw(st.sampled_from([0, 0, 1, 5, 400])))
    return outside_crlf(text, start), outside_crlf(text, end), draw(st.sampled_from(SNIPPETS))


@st.composite
def histories(draw):
    """A text, and steps of how a change is sent, its edit, and whether the check is awaited."""
    first = text = PIECE.replace("\n", draw(st.sampled_from(["\n", "\r\n", "\r", ""])))
    steps = []
    for _ in range(draw(st.integers(1, 8))):
        start, end, new = draw(edits(text))
        steps.append((draw(st.booleans()), (start, end, new), draw(st.booleans())))
        if draw(st.integers(0, 3)):
            text = text[:start] + new + text[end:]
        else:
            steps.append((True, (start, start + len(new), text[start:end]), True))
    return first, steps


def fresh(text):
    return [
        (
            found.finding.rule.name,
            (found.slot is not None, found.finding.message),
            span(text, *found.span),
            [span(text, *at) for _, at in found.related],
        )
        for found in findings(text)
    ]


def placed(message):
    """Whether it starts with a place, and the rest."""
    rest = re.sub(r"^Measure .*?: ", "", message)
    return rest != message, rest


def seen(diagnostics):
    return [
        (
            d.code,
            placed(d.message),
            d.range,
            [related.location.range for related in d.related_information or ()],
        )
        for d in diagnostics
    ]


@given(history=histories())
async def test_diagnostics_after_edits_equal_a_fresh_check(editor, history):
    text, steps = history
    document = await editor.open(text)
    for number, (whole, (start, end, new), awaited) in enumerate(steps, 1):
        if whole:
            document.rewrite(document.text[:start] + new + document.text[end:])
        else:
            document.edit((start, end, new))
        if awaited or number == len(steps):
            assert seen(await document.checked()) == fresh(document.text)
    document.close()
