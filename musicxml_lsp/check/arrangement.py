"""Sorts a document's measures into parts, also where the tags that group them are broken."""

from collections.abc import Callable, Iterator, Sequence

from musicxml_lsp.formats.musicxml.frame import Group
from musicxml_lsp.formats.musicxml.measures import written_number
from musicxml_lsp.formats.musicxml.numbers import read_count
from musicxml_lsp.score.instruments import is_string_instrument
from musicxml_lsp.source.chunks import ChunkKind, Scanner
from musicxml_lsp.source.outline import outline
from musicxml_lsp.source.parsing import Element

from .measures.slots import Part, Slot

# An unclosed measure, what may be its second half, and the measure that follows both.
_REACH_OF_UNCLOSED = 3


def partwise(groups: Sequence[Group], slots: Sequence[Slot | None], chunks: Sequence[str]) -> list[Part]:
    parts: list[Part] = []
    first_number = None
    for group in groups:
        members = _members(group, slots)
        number = written_number(chunks[members[0].chunk]) if members else None
        # A tag that is being typed among the measures starts no part: their numbers run on past it.
        if group.stray and parts and parts[-1].slots and number != first_number:
            parts[-1].slots += members
        else:
            parts.append(Part(group.tag.get("id") if group.tag else None, members))
            first_number = number
    return parts


def timewise(
    groups: Sequence[Group],
    slots: Sequence[Slot | None],
    chunks: Sequence[str],
    invalidate: Callable[[Slot], None],
) -> list[Part]:
    ids = {slot: part_id(chunks[slot.chunk]) for slot in slots if slot}
    known = [name for name in dict.fromkeys(ids.values()) if name is not None]
    parts: dict[str | None, Part] = {name: Part(name) for name in known}
    for group in groups:
        tag, members = group.tag, _members(group, slots)
        # Where the start tag is broken, the measure may well be implicit.
        header = (
            (tag.get("number"), tag.get("implicit") == "yes", tag.get("non-controlling") == "yes")
            if tag
            else (None, True, False)
        )
        present = {ids[slot] for slot in members}
        absent = (name for name in known if name not in present)
        name = None
        for slot in members:
            # A chunk whose id cannot be read belongs to a part that this measure lacks.
            name = ids[slot] or next(absent, name)
            parts.setdefault(name, Part(name)).slots.append(slot)
            if slot.header != header:
                slot.header = header
                invalidate(slot)
    return [part for part in parts.values() if part.slots]


def name_instruments(parts: Sequence[Part], root: Element | None) -> None:
    entries = (
        {} if root is None else {entry.get("id"): entry for entry in root.iterfind("part-list/score-part")}
    )
    for part in parts:
        if (entry := entries.get(part.id)) is None:
            continue
        part.name = " ".join((entry.findtext("part-name") or "").split()) or None
        if len(entry.findall("score-instrument")) < 2:
            # A stated sound decides alone: a name may be that of a role, or of another instrument.
            sound = entry.findtext("score-instrument/instrument-sound")
            names = [sound] if sound else [entry.findtext("part-name"), entry.findtext("*/instrument-name")]
            part.instrument = tuple(filter(None, names))


def find_string_parts(parts: Sequence[Part], root: Element | None) -> None:
    """The standard lets their chords hold notes of different lengths."""
    strings = set()
    for entry in () if root is None else root.iterfind("part-list/score-part"):
        sounds = [each.text or "" for each in entry.iter("instrument-sound")]
        names = [each.text or "" for each in entry.iter("part-name", "instrument-name")]
        programs = [read_count(each.text) or 0 for each in entry.iter("midi-program")]
        if is_string_instrument(sounds, ()) if sounds else is_string_instrument(names, programs):
            strings.add(entry.get("id"))
    for part in parts:
        part.start = part.start._replace(strings=part.id in strings)


def part_id(timewise_chunk: str) -> str | None:
    start = Scanner(timewise_chunk).root()
    return (outline(start[0]).nearest("part").get("id") or None) if start else None


def around_unclosed(kinds: Sequence[ChunkKind], slots: Sequence[Slot | None]) -> tuple[set[Slot], set[Slot]]:
    """The measures whose neighbours are in doubt, and those that may be the rest of an unclosed one."""
    unsure: set[Slot] = set()
    remnants: set[Slot] = set()
    for at, kind in enumerate(kinds):
        if kind is ChunkKind.UNCLOSED:
            unsure.update(filter(None, slots[at : at + _REACH_OF_UNCLOSED]))
            remnants.update(filter(None, slots[at + 1 : at + 2]))
    return unsure, remnants


def around_unfinished(groups: Sequence[Group], slots: Sequence[Slot | None], parts: int) -> Iterator[Slot]:
    """In a broken timewise score, the chunks in and beside each measure that looks half typed."""
    for at, group in enumerate(groups):
        if len(group.chunks) != parts or (at + 1 < len(groups) and groups[at + 1].stray):
            for near in groups[max(at - 1, 0) : at + 2]:
                yield from _members(near, slots)


def _members(group: Group, slots: Sequence[Slot | None]) -> list[Slot]:
    return [slot for chunk in group.chunks if (slot := slots[chunk])]
