"""Tells which child of one version of a measure is which child of another."""

from collections.abc import Callable, Hashable
from functools import cached_property, partial

from musicxml_lsp.compare.facts import Music, NoteFacts
from musicxml_lsp.compare.pairing import Partners
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.merge.markup.pieces import Child, attributes, opened, spelling
from musicxml_lsp.merge.markup.weaving import pair_by
from musicxml_lsp.score.time import Number
from musicxml_lsp.source.outline import outline

MOVES = ("backup", "forward")
# A measure has one of these at a time, so two that stand at one time are one, whatever they hold.
_ONE_AT_A_TIME = ("attributes", "barline", "print")


class Version:
    """One version of a measure: its children, and what they say."""

    def __init__(self, body: str, music: Music) -> None:
        whole = opened(f"<measure>{body}</measure>")
        self.children, self.trail, self.music = whole.children, whole.trail, music
        self.notes = {note.item: note for note in music.notes}
        self.others = [at for at in range(len(self.children)) if at not in self.notes]

    @cached_property
    def cursors(self) -> list[Number]:
        """In divisions, where the cursor stands before each child, and at the end."""
        cursors: list[Number] = [0]
        for child in self.children:
            cursors.append(cursors[-1] + step_of(child))
        return cursors

    def said(self, at: int) -> str:
        return spelling(self.children[at].text)

    def returns(self, at: int) -> bool:
        """Tell whether a child is a backup to the start of the measure."""
        return self.children[at].name == "backup" and self.cursors[at + 1] == 0

    def kind(self, at: int) -> Hashable:
        """What sort of sign a child is, such as a dynamic on staff 2."""
        child = self.children[at]
        if child.name in _ONE_AT_A_TIME:
            return child.name, attributes(opened(child.text).tag).get("location", "right")
        return child.name, frozenset(
            (each.fact.subject, each.staff) for each in self.music.signs if each.item == at
        )

    def next_note(self, at: int) -> int | None:
        return next((place for place in range(at + 1, len(self.children)) if place in self.notes), None)

    def hosts(self, at: int) -> list[NoteFacts]:
        """List the notes that a note cannot do without: its chord, or the chord that it graces."""
        if (note := self.notes.get(at)) is None:
            return []
        mains = [each for each in self.music.voices[note.voice] if not each.lead and each is not note]
        here = [each for each in mains if each.onset == note.onset]
        if not note.lead or (here and "steal-time-previous" not in self.children[at].text):
            return here
        return [each for each in mains if each.onset + each.length == note.onset]

    def is_one_at_a_time(self, at: int) -> bool:
        return self.children[at].name in _ONE_AT_A_TIME


def step_of(child: Child) -> Number:
    """How far a child moves the cursor, in divisions."""
    if child.name not in ("note", *MOVES):
        return 0
    node = outline(child.text, well_formed=True).children[0]
    duration = None if node.find("chord") else node.find("duration")
    count = (read_number(duration.value) or 0) if duration else 0
    return -count if child.name == "backup" else count


def paired_items(base: Version, side: Version, partners: Partners) -> dict[int, int]:
    """For each child of the base that the side still has, its place there. Signs go by the `partners` of the notes."""
    notes = {was.item: now.item for was, now in partners.items()}
    pairs, in_base = dict(notes), {now: was for was, now in notes.items()}

    def by_note(version: Version, at: int) -> Hashable:
        following = version.next_note(at)
        return following if version is base or following is None else in_base.get(following, -1)

    def by_time(version: Version, at: int) -> Hashable:
        return version.cursors[at]

    def of_moves(version: Version, at: int) -> Hashable:
        return version.children[at].name if version.children[at].name in (*MOVES, "note") else None

    def key(what: Callable[[Version, int], Hashable], *where: Callable[[Version, int], Hashable]) -> _Key:
        return lambda version, at: (what(version, at), *(each(version, at) for each in where))

    places = ((by_note, by_time), (by_note,), (by_time,))
    for each in (*(key(what, *where) for what in (Version.said, Version.kind) for where in places), of_moves):
        pair_by(pairs, base.others, side.others, (partial(each, base), partial(each, side)))
    return pairs


_Key = Callable[[Version, int], Hashable]
