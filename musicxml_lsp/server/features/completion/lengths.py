"""The durations and types that the music at the cursor calls for."""

from collections.abc import Iterator

from lsprotocol.types import CompletionItemKind

from musicxml_lsp.edit.xml import numeral
from musicxml_lsp.formats.musicxml.numbers import read_count, read_number
from musicxml_lsp.score import words
from musicxml_lsp.score.time import QUARTER, Time, decimal, divide
from musicxml_lsp.score.values import TYPES, Ratio, Value, value_of
from musicxml_lsp.source.outline import Node

from .cursor import Cursor, is_unclosed
from .offers import Offer
from .so_far import SoFar

_COMMON = [
    Value(name, dots) for dots in (0, 1) for name in ("quarter", "eighth", "half", "16th", "whole", "32nd")
]
_MOST_DOTS = 16


def is_length(cursor: Cursor) -> bool:
    return cursor.path[3:] in (
        ("note", "duration"),
        ("note", "type"),
        ("backup", "duration"),
        ("forward", "duration"),
    )


def lengths(cursor: Cursor, music: SoFar) -> Iterator[Offer]:
    owner = cursor.nodes[-2]
    if cursor.parent.name == "type":
        yield from _types(_children(owner), music)
        return
    if owner.name == "note":
        wanted = _of_note(_children(owner), music)
    elif owner.name == "backup":
        wanted = iter([(music.onset, "back to the start of the measure")])
    else:
        wanted = _to_barline(music, music.last.note.staff if music.last else 1)
    for rank, (length, detail) in enumerate(pair for pair in wanted if pair[0] > 0):
        count = music.count(length)
        if decimal(count) is None:
            detail += f", rounded from {words.number(count)}"
        yield Offer(numeral(count), numeral(count), CompletionItemKind.Value, detail, preferred=not rank)


def _children(note: Node) -> list[Node]:
    """Return the children, and also those that an unclosed child seems to hold, up to the next note."""
    children = []
    waiting = note.children[::-1]
    while waiting and (child := waiting.pop()).name != "note":
        children.append(child)
        if is_unclosed(child):
            waiting += child.children[::-1]
    return children


def _text(children: list[Node], name: str) -> str | None:
    return next((child.value for child in children if child.name == name), None)


def _ratio(children: list[Node]) -> Ratio | None:
    terms = next((child.children for child in children if child.name == "time-modification"), [])
    actual, normal = (read_count(_text(terms, name)) for name in ("actual-notes", "normal-notes"))
    return Ratio(actual, normal) if actual and normal else None


def _of_note(children: list[Node], music: SoFar) -> Iterator[tuple[Time, str]]:
    names = [child.name for child in children]
    staff = read_count(_text(children, "staff")) or 1
    meter, name, ratio = music.context.meter(staff), _text(children, "type"), _ratio(children)
    value = Value(name, min(names.count("dot"), _MOST_DOTS), ratio) if name and name in TYPES else None
    rest = next((child for child in children if child.name == "rest"), None)
    if rest and meter and (rest.get("measure") == "yes" or (value == Value("whole") and not music.onset)):
        yield meter.length, "the whole measure"
    if value:
        yield value.length, words.value_name(value)
        return
    # The type comes later in a note, so it is often not written yet.
    if music.last and music.last.length:
        yield music.last.length, f"{words.length(music.last.length)}, like the note before"
    if "chord" not in names or not music.last:
        for common in _COMMON:
            if music.count((value := common._replace(ratio=ratio)).length).denominator == 1:
                yield value.length, words.value_name(value)
        yield from _to_barline(music, staff)


def _to_barline(music: SoFar, staff: int) -> Iterator[tuple[Time, str]]:
    if meter := music.context.meter(staff):
        yield meter.length - music.onset, "up to the barline"


def _types(children: list[Node], music: SoFar) -> Iterator[Offer]:
    duration = read_number(_text(children, "duration"))
    if not duration or duration < 0:
        return
    length, ratio = divide(duration * QUARTER, music.context.divisions or 1), _ratio(children)
    if value := value_of(length, ratio) or (None if ratio else value_of(length, words.TRIPLET)):
        detail = f"A duration of {words.stated(duration)} is {words.a(words.value_name(value))}"
        yield Offer(value.type, value.type, CompletionItemKind.EnumMember, detail, preferred=True)
