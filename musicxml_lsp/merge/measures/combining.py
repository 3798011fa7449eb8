"""Combines the children of a measure that both sides have changed. All three versions count in the same divisions."""

from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from itertools import groupby

from musicxml_lsp.compare.facts import NoteFacts
from musicxml_lsp.compare.pairing import Partners
from musicxml_lsp.edit.xml import Editor, numeral
from musicxml_lsp.merge.markup.elements import Combiner, at, between, indents_of
from musicxml_lsp.merge.markup.pieces import Child, joined
from musicxml_lsp.merge.markup.weaving import Places, Three, is_reordered, pair_by, woven
from musicxml_lsp.score.time import Number, Time
from musicxml_lsp.source.edits import apply_edits
from musicxml_lsp.source.outline import outline

from .items import MOVES, Version, paired_items, step_of
from .readings import note_partners, rival_partners

_PATH = ("score-partwise", "part", "measure")
# If most of so many notes have other pitches, it is another measure, and a mark of the old one has no place in it.
_FEWEST_REWRITTEN = 3
# These are meant for the note that follows them.
_OF_THE_NEXT_NOTE = ("direction", "harmony", "figured-bass")


class MeasureMerge:
    def __init__(self, versions: Three[Version], partners: Sequence[Partners] = ()) -> None:
        """`partners` pair the notes of the base with those of each side. By default, they are the plainest."""
        self._versions = versions
        self._partners = partners or [note_partners(versions.base.music, side.music) for side in versions[1:]]
        self._rows = Three(*(each.children for each in versions))
        self._from_base = [
            paired_items(versions.base, *each) for each in zip(versions[1:], self._partners, strict=True)
        ]
        self._added = [
            sorted(set(range(len(side.children))) - set(pairs.values()))
            for side, pairs in zip(versions[1:], self._from_base, strict=True)
        ]
        self._twins = self._added_by_both()
        self._unsure = [self._maybe_gone(side) for side in (0, 1)]
        self._rivals = [each | self._stranded(side) for side, each in enumerate(self._added_in_one_place())]

    @property
    def orders(self) -> tuple[bool, bool]:
        """Whether to keep their order of the children, for the first attempt and for the second."""
        first = is_reordered(self._from_base[1]) and not is_reordered(self._from_base[0])
        return first, not first

    def other_readings(self) -> Iterator["MeasureMerge"]:
        """Give the merge under each other way in which the sides' edits of the notes can be read."""
        rivals = (rival_partners(self._versions.base.music, side.music) for side in self._versions[1:])
        for partners in zip(*rivals, strict=True):
            if list(partners) != list(self._partners):
                yield MeasureMerge(self._versions, partners)

    def places_signs_like(self, other: "MeasureMerge") -> bool:
        """Tell whether each new sign's note is on the same beat under both readings."""
        first, second = self.beats_of_new_signs(), other.beats_of_new_signs()
        return all(second.get(sign, beat) == beat for sign, beat in first.items())

    def beats_of_new_signs(self) -> dict[tuple[int, int], Time]:
        """By the side and the place of a new sign, where the other side has the note that follows it."""
        beats = {}
        for side in (0, 1):
            own, others = self._versions[1 + side], self._partners[1 - side]
            onsets = {
                now.item: others[was].onset for was, now in self._partners[side].items() if was in others
            }
            for place in self._alone(side):
                if own.children[place].name in _OF_THE_NEXT_NOTE and (note := own.next_note(place)) in onsets:
                    beats[side, place] = onsets[note]
        return beats

    def _alone(self, side: int) -> set[int]:
        """The children that only this side has added."""
        return set(self._added[side]).difference(self._twins.values() if side else self._twins)

    def body(self, combiner: Combiner, follows_theirs: bool) -> str:
        versions, indents = self._versions, indents_of(self._rows)
        sizes = len(self._rows.ours), len(self._rows.theirs)
        children: list[Child] = []
        cursor: Number = 0
        for places in woven(sizes, self._from_base, self._twins, follows_theirs):
            found = at(self._rows, places)
            if self._clashes(places):
                child = combiner.settled("note", found.ours, found.theirs)
            elif self._returns(places):
                # Either side may have changed the length of the voice before it.
                if child := Combiner().child(found, _PATH, indents):
                    child = _lasting(child, cursor)
            else:
                child = combiner.child(found, _PATH, indents)
            if child:
                children.insert(self._place_of(places, children), child)
                cursor += step_of(child)
        return joined(children) + between(*(each.trail for each in versions))

    def _place_of(self, places: Places, children: list[Child]) -> int:
        """A new note of a chord goes before any sign that the other side has put after that chord."""
        side = 1 if places.theirs is None else 2
        notes, own = self._versions[side].notes, places[side] or 0
        place = len(children)
        if (
            places.base is None
            and own in notes
            and own - 1 in notes
            and notes[own].moment == notes[own - 1].moment
        ):
            while place and children[place - 1].name != "note":
                place -= 1
        return place

    def _returns(self, places: Places) -> bool:
        sides = zip(self._versions[1:], places[1:], strict=True)
        return all(place is None or version.returns(place) for version, place in sides)

    def _clashes(self, places: Places) -> bool:
        """Tell whether two changes are to one note or one place, although they are to different elements."""
        if places.base is None:
            return places.ours in self._rivals[0] or places.theirs in self._rivals[1]
        base, ours, theirs = (
            None if place is None else version.notes.get(place)
            for version, place in zip(self._versions, places, strict=True)
        )
        if not (base and ours and theirs):
            return False
        for unsure, other in zip(self._unsure, (theirs, ours), strict=True):
            if places.base in unsure and (_written(other), other.marks) != (_written(base), base.marks):
                return True
        if len({_written(base), _written(ours), _written(theirs)}) == len(places):
            return True
        return ours.rest != theirs.rest and (theirs if ours.rest != base.rest else ours).marks != base.marks

    def _maybe_gone(self, side: int) -> set[int]:
        """If a side has closed up a run of equal notes, nobody can tell which of them it has removed."""
        base, own, pairs = self._versions.base, self._versions[1 + side], self._from_base[side]
        is_refilled = any(own.children[place].name in ("note", "forward") for place in self._added[side])
        if is_refilled and all(was.onset == now.onset for was, now in self._partners[side].items()):
            return set()
        runs = (list(run) for _, run in groupby(range(len(base.children)), key=base.said))
        return {place for run in runs if not all(each in pairs for each in run) for place in run}

    def _anchor(self, side: int, place: int) -> int:
        """The child of the base that a new one follows."""
        earlier = [(now, was) for was, now in self._from_base[side].items() if now < place]
        return max(earlier, default=(0, -1))[1]

    def _added_by_both(self) -> dict[int, int]:
        def said(side: int, place: int) -> Hashable:
            version = self._versions[1 + side]
            if version.is_one_at_a_time(place):
                return version.kind(place)
            # Two backups are the same only if they lead to the same note.
            following = version.next_note(place) if version.children[place].name in MOVES else None
            return version.said(place), following and version.said(following)

        def in_time(side: int, place: int) -> Hashable:
            return said(side, place), self._versions[1 + side].cursors[place]

        def in_row(side: int, place: int) -> Hashable:
            return said(side, place), self._anchor(side, place)

        twins: dict[int, int] = {}
        for key in (in_time, in_row):
            pair_by(twins, self._added[0], self._added[1], (partial(key, 0), partial(key, 1)))
        return twins

    def _added_in_one_place(self) -> list[set[int]]:
        """For each side, the new notes and signs that stand where the other side has put others of their kind."""
        claims = [{place: set(self._claims(side, place)) for place in self._alone(side)} for side in (0, 1)]
        ours, theirs = (set().union(*each.values()) for each in claims)
        return [{place for place, own in each.items() if own & ours & theirs} for each in claims]

    def _stranded(self, side: int) -> set[int]:
        """Find a side's new grace notes and chord notes whose main note the other side has removed or made a rest."""
        own, other = self._versions[1 + side], self._versions[2 - side]
        in_base = {now: was for was, now in self._from_base[side].items()}
        in_other = self._from_base[1 - side]

        def sounds_there(item: int) -> bool:
            return (
                item in in_other
                and not other.notes[in_other[item]].rest
                and item not in self._unsure[1 - side]
            )

        stranded = set()
        for place in self._alone(side):
            old = [in_base[note.item] for note in own.hosts(place) if note.item in in_base]
            hosts = [item for item in old if not self._versions.base.notes[item].rest]
            if hosts and not any(map(sounds_there, hosts)):
                stranded.add(place)
        return stranded

    def _claims(self, side: int, place: int) -> Iterator[Hashable]:
        version = self._versions[1 + side]
        if note := version.notes.get(place):
            yield note.moment
            yield note.voice, self._anchor(side, place)
        yield from (
            (sign.time, sign.staff, sign.fact.subject) for sign in version.music.signs if sign.item == place
        )

    def is_rewritten(self) -> bool:
        """Tell whether one side has given most notes unrelated pitches, so that they are no longer the same notes."""
        base = self._versions.base
        pitched = [note for note in base.notes.values() if note.pitch]
        for side, pairs in zip(self._versions[1:], self._from_base, strict=True):
            partners = [
                (was.pitch, side.notes[pairs[was.item]].pitch) for was in pitched if was.item in pairs
            ]
            steps = [now.height - was.height for was, now in partners if was and now]
            if len(steps) >= _FEWEST_REWRITTEN and all(steps) and len(set(steps)) > 2:
                return True
        return False


def _written(note: NoteFacts) -> Hashable:
    return note.rest, note.pitch, note.value, bool(note.lead)


def _lasting(backup: Child, count: Number) -> Child | None:
    if count == -step_of(backup):
        return backup
    if count <= 0:
        return None
    node = outline(backup.text).children[0]
    edits = Editor(node, 0).set_child(node, "duration", numeral(count))
    return backup._replace(text=apply_edits(backup.text, edits))
