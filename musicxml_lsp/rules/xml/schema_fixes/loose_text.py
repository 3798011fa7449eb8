"""Text that stands outside any element that could hold it.

<lyric>Amen</lyric>  →  <lyric><text>Amen</text></lyric>
"""

import re
from collections.abc import Iterator, Sequence
from html import unescape
from typing import NamedTuple

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.xml import Editor, New
from musicxml_lsp.formats.musicxml.numbers import read_count, read_number
from musicxml_lsp.schema.values import ValueType
from musicxml_lsp.schema.wording import tag
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import COMMENT, Node

from .kinds import mend, removal
from .spot import FEW_CHOICES, ElementSpot, names_of
from .wrappers import attributes_for, is_complete

_LOOSE_TEXT = re.compile(
    rf"{COMMENT.pattern}|<\?.*?\?>|(?P<text><!\[CDATA\[.*?\]\]>|[^\s<](?:[^<]*[^\s<])?)", re.DOTALL
)
# So few scores have these that they give way to any other. Those that take any text need the score to use them.
_RARE = re.compile(
    "footnote|level|other-(?!dynamics).*|.*-symbol|symbol|relation|encoding-description|function|elision"
    "|instruments|ensemble|group|midi-name|midi-bank|midi-unpitched|elevation|cancel|instrument-abbreviation"
)
# Of the elements that take any text, the form that it usually has.
_USUAL = {
    name: re.compile(pattern, re.DOTALL)
    for name, pattern in {
        "voice": r"\d+",
        "beats": r"[\d+]+",
        "beat-type": r"\d+",
        "fingering": r"\d",
        "figure-number": r"\d+",
        "mode": "major|minor|none|[a-z]+ian",
        "rehearsal": r"[A-Z]\d?|\d+",
        "words": r"(?![A-Z]\d?$|\d+$).*",
        "source": r"https?://.*",
        "rights": r"(?i).*(©|\(c\)|copyright|\bCC|public domain|rights).*",
        "software": r".*\d.*",
        "work-number": r"(?i)(op|no|nr|bwv|hob|woo|kv?|d)\W*\d[\w./:; -]{0,12}|\d+",
        "work-title": r"(?i)(?!(op|no|nr|bwv|hob|woo|kv?|d)?\W*\d[\w.]*$).*",
        "movement-number": r"\d+\w?\.?|[IVX]+\.?",
        "movement-title": r"(?!(\d+\w?|[IVX]+)\.?$).*",
        "instrument-sound": r"[a-z-]+(\.[a-z-]+)+",
        "credit-type": "page number|title|subtitle|composer|arranger|lyricist|rights|part name",
    }.items()
}
# Where several elements could hold a text, these are far more often written than their rivals.
_COMMON = (
    "line",
    "staves",
    "voice",
    "staff",
    "type",
    "stem",
    "syllabic",
    "encoding-date",
    "part-abbreviation",
)
_NEEDED, _USUAL_FORM, _OF_ALL_PEERS = 8, 3, 3
_CLEAR_LEAD = 2


class Loose(NamedTuple):
    """The text in front of one child of an element, or after the last."""

    at: int
    spans: list[tuple[int, int]]
    text: str


def loose_at(parent: Node, at: int) -> Loose:
    children = parent.children
    start = children[at - 1].end if at else parent.inner_start
    end = children[at].start if at < len(children) else parent.inner_end
    matches = [match for match in _LOOSE_TEXT.finditer(parent.source, start, end) if match["text"]]
    text = " ".join(match["text"].removeprefix("<![CDATA[").removesuffix("]]>") for match in matches)
    return Loose(at, [match.span() for match in matches], unescape(text))


def wrapped(
    editor: Editor, loose: Loose, name: str, attributes: Sequence[tuple[str, str]] = ()
) -> list[Edit]:
    start, end = loose.spans[0][0], loose.spans[-1][1]
    return editor.replace(start, end, editor.written(New(name, editor.source[start:end], attributes), ""))


def text_fixes(parent: ElementSpot, at: int) -> Iterator[Fix]:
    loose, editor = loose_at(parent.node, at), parent.editor
    if not loose.spans:
        return
    weights = {name: weight for name in _homes(parent, loose) if (weight := _weight(parent, loose, name))}
    homes = sorted(weights, key=lambda name: -weights[name])
    for name in homes[:FEW_CHOICES]:
        attributes = attributes_for(parent, at, name, text=loose.text)
        if not is_complete(parent, name, attributes):
            continue
        title, edits = f"Put {quoted(loose.text)} in {tag(name)}", wrapped(editor, loose, name, attributes)
        rival = max((weights[other] for other in homes if other != name), default=0)
        if weights[name] >= rival + _CLEAR_LEAD:
            yield Fix(title, edits, mend("wrap loose text", "in its only likely home"))
        else:
            is_likeliest = name == homes[0] and weights[name] > 1
            yield Fix(
                title,
                edits,
                mend(
                    "wrap loose text",
                    "in the likeliest of several" if is_likeliest else "in an unlikely home",
                ),
            )
    edits = [edit for span in loose.spans for edit in editor.replace(*span, "")]
    if re.search(r"\w\w|\d", loose.text) or max(weights.values(), default=0) > 1:
        yield Fix("Remove the text", edits, removal("loose text"))
    elif homes:
        # A stray keystroke is likelier than any home that nothing speaks for.
        yield Fix("Remove the text", edits, mend("remove a loose character", "it has a home"), share=2)
    else:
        yield Fix(
            "Remove the text", edits, mend("remove a loose character"), reason="It is no word and no number."
        )


def _homes(parent: ElementSpot, loose: Loose) -> Iterator[str]:
    """Return the children that may stand where the text does, and that take it as their value."""
    kind = parent.kind
    for name in kind.grammar.declarations if kind else ():
        child = kind and kind.child(name)
        if child and child.value and child.value.accepts(loose.text) and _may_stand(parent, loose.at, name):
            yield name


def _may_stand(parent: ElementSpot, at: int, name: str) -> bool:
    if parent.allows_at(at, name):
        return True
    # With a second loose text further on, the parent is not valid until both have their elements.
    kind, children = parent.kind, parent.node.children
    return (
        kind is not None
        and any(loose_at(parent.node, later).spans for later in range(at + 1, len(children) + 1))
        and name not in names_of(children)
        and bool(kind.grammar.after([*names_of(children[:at]), name, *names_of(children[at : at + 1])]))
    )


def _weight(parent: ElementSpot, loose: Loose, name: str) -> int:
    """Weigh how much speaks for a home, by the grammar, the text's form, and the elements like its parent.

    0 rules it out.
    """
    child = parent.kind and parent.kind.child(name)
    assert child and child.value
    peers = list(parent.peers(parent.node.name))
    used = [node.value for peer in peers for node in peer.find_all(name)]
    if not used and _RARE.fullmatch(name) and name != "group-symbol":
        return 0 if child.value.base == "text" else _CLEAR_LEAD
    if name in ("staff", "staves") and not _has_staff(parent, read_count(loose.text) or 1):
        return 1
    weight = _fit(name, child.value, loose.text)
    if not parent.allows(names_of(parent.node.children)):
        weight += _NEEDED
    elif not used and name == "notehead" and len(loose.text) == 1:
        # One stray x is as likely a slip of the finger as a crossed head.
        return 1
    if weight > 1 and parent.node.find(name) is None:
        weight += _CLEAR_LEAD * (name in _COMMON or name == _system_distance(parent))
        if used and not name.endswith("system-distance"):
            weight += 1 + (loose.text in used) + _OF_ALL_PEERS * all(peer.find(name) for peer in peers)
    return weight


def _has_staff(spot: ElementSpot, staff: int) -> bool:
    """True if the part declares this staff, or has a clef or a note on it here."""
    if spot.site is None:
        return False
    measure = spot.site.measure
    used = (*dict(measure.end.clefs), *(event.note.staff for event in measure.events))
    return staff <= max(measure.end.staves or 1, 1, *used)


def _system_distance(layout: ElementSpot) -> str:
    """Name the element for a system's distance.

    A page's first system has its distance from the top, and any other from the system before it.
    """
    page = layout.within("print")
    opens_page = page and layout.site and (page.get("new-page") == "yes" or not layout.site.index)
    return "top-system-distance" if opens_page else "system-distance"


def _fit(name: str, value: ValueType, text: str) -> int:
    if text in value.choices:
        return 2 * _USUAL_FORM
    if usual := _USUAL.get(name):
        return 1 + _USUAL_FORM if usual.fullmatch(text) else int(len(text) > 1)
    if value.base != "text":
        return 1 + _USUAL_FORM
    if not re.search(r"\w", text):
        return 0
    return 1 if read_number(text) is not None else 2
