from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import FarEdits, Fix, Kind
from musicxml_lsp.edit.xml import New
from musicxml_lsp.formats.musicxml.numbers import read_count
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import Place, RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.rules.xml.schema_fixes.spot import inserted
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.items import Attributes, Sign
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

from . import staff_layouts
from .staff_layouts import StaffEvent

_MOST_HOMES, _MOST_LINES = 2, 16
# A trial checks every measure that changes. A longer run is checked once, when its fix is chosen.
_MOST_MEASURES_TRIED = 8
_MOST_STRAY_NOTES = 2
_IF_SECOND = 0.2
_OCTAVE, _MIDDLE_C = 12, 60
_DECLARE = Kind("staff: declare it", Permit(anywhere=("staves",)))
_MOVE = Kind("staff: move what stands on it", Permit(anywhere=("staff", "place", Aspect.SIGN)))


class StaffUndeclared(Rule):
    """Something stands on a staff that its part does not have.

    **Wrong:** `<staff>2</staff>` or `<clef number="2">` in a part with no `<staves>`.

    **Right:** `<staves>2</staves>` in the part's first `<attributes>`, if the second staff has a clef
    and notes. Otherwise `<staff>1</staff>` and `<clef>`.

    **Why:** Programs put the notes on another staff, drop them, or crash.

    **Exceptions:** A run of measures that use the same missing staff is one finding, on its first use.
    A `<staff-layout>` for a staff that the part has nowhere is only a hint, since programs pass over it.
    """

    name = "staff-undeclared"
    severity = Severity.ERROR
    example = Example(
        wrong="d1 2/4 s1 C5:1:quarter s2 D5:1:quarter",
        right="d1 2/4 s1 C5:1:quarter s1 D5:1:quarter",
    )

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        if measure.start.staves is None or measure.end.staves is None:
            return None
        staves = max(measure.start.staves, measure.end.staves)
        uses = [
            (e.index, e.note.staff, "staff", e.note.voice) for e in measure.events if e.note.staff > staves
        ]
        uses += [(s.index, s.move.staff, "staff", None) for s in measure.shifts if s.move.staff > staves]
        for at, sign, _, _ in measure.signs:
            if isinstance(sign, Attributes):
                uses += [(at, staff, path, None) for staff, path, _ in sign.numbered if staff > staves]
            elif isinstance(sign, Sign) and sign.staff > staves:
                uses.append((at, sign.staff, "staff", None))
        firsts: dict[int, tuple[Place, int, str | None]] = {}
        for index, staff, path, voice in sorted(uses, key=lambda use: use[0]):
            firsts.setdefault(staff, (Place(index, path), staves, voice))
        return (staff_layouts.digest(measure, measure.start.staves, staves) | firsts) or None

    def across(self, site: Site) -> Iterator[RawFinding]:
        before = site.neighbour(-1)
        for staff, use in site.digest(self).items():
            if isinstance(staff, StaffEvent):
                yield from staff_layouts.findings(self, site, staff)
            elif not (before and (before.summary.broken or staff in (before.digest(self) or ()))):
                place, staves, voice = use
                message = f"This is on staff {staff}, but the part has {staves} {'staff' if staves == 1 else 'staves'}."
                yield RawFinding(self, message, place, voice, detail=(staff, staves))

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        if isinstance(finding.detail, StaffEvent):
            return staff_layouts.fixes(self, site, finding.detail)
        (staff, staves), run = finding.detail, [site]
        while (following := run[-1].neighbour(1)) and staff in (following.digest(self) or ()):
            run.append(following)
        return _staff_fixes(run, staff, staves)


def _staff_fixes(run: Sequence[Site], staff: int, staves: int) -> Iterator[Fix]:
    """Propose to declare the staff, or to move what stands on it.

    `run` holds the measures in a row that use the absent staff.
    """
    site = run[0]
    sample = [each.measure for each in run[:_MOST_MEASURES_TRIED]]
    used = {event.note.staff for measure in sample for event in measure.events}
    clefs = dict(sample[-1].end.clefs)
    # With a clef and notes of its own, beside another staff that is in use, only its declaration is lost.
    is_real = staff in clefs and staff in used and bool((clefs.keys() | used) - {staff})
    if is_real:
        count = max(number for number in clefs if all(n in clefs for n in range(staff, number)))
        yield Fix(
            f"Declare {count} staves", _declaration(site, count), _DECLARE.where("it has a clef and notes")
        )
    elif staff in clefs and len(clefs) > 1:
        yield Fix(
            f"Declare {staff} staves",
            _declaration(site, staff),
            _DECLARE.where("it has a clef"),
            share=_IF_SECOND,
        )
    else:
        # It goes untried, since a trial would check the whole part again for each stray note.
        yield Fix(
            f"Declare {staff} staves",
            FarEdits(partial(_declaration, site, staff)),
            _DECLARE.where("it has no clef"),
            share=_IF_SECOND,
        )
    homes, is_told = _homes(site, staff, staves) if staff in used else _homes_of_signs(site, staff, staves)
    # A line that sounds against the others may well be a second staff that has lost its clef too.
    is_apart = staves == 1 and any(_is_own_line(measure, staff) for measure in sample)
    for home in dict.fromkeys((*homes, staves)):
        moves = partial(_moves, run, staff, home, staves)
        is_far = len(run) > _MOST_MEASURES_TRIED
        title, edits = f"Move it to staff {home}", FarEdits(moves) if is_far else moves()
        if is_real or home not in homes:
            if not is_far:
                yield Fix(
                    title, edits, _MOVE.where("nothing speaks for it").only_offered(), share=_IF_SECOND**2
                )
        elif is_apart:
            yield Fix(title, edits, _MOVE.where("it is a line of its own").only_offered())
        elif is_told and len(homes) == 1:
            yield Fix(title, edits, _MOVE.where("the score tells where"))
        else:
            share = 1 if home == homes[0] else _IF_SECOND
            yield Fix(title, edits, _MOVE.where("several staves may do").only_offered(), share=share)


def _is_own_line(measure: Measure, staff: int) -> bool:
    own, others = ({e.voice for e in measure.events if (e.note.staff == staff) is on} for on in (True, False))
    heads = sum(head.note.staff == staff for voice in measure.voices.values() for head in voice)
    return bool(others) and (bool(own - others) or heads > _MOST_STRAY_NOTES)


def _declaration(site: Site, staves: int) -> list[Edit]:
    """Set the `<staves>` that is in force, or else add one at the start of the part."""
    earlier = [
        each for step in range(site.index + 1) if (each := site.neighbour(-step)) and not each.summary.broken
    ]
    for each in earlier:
        if "staves" in each.editor.source and (
            declared := [*each.editor.element.find_all("attributes/staves")]
        ):
            return each.editor.set_text(declared[-1], str(staves))
    editor, new = earlier[-1].editor, New("staves", str(staves))
    if attributes := editor.element.find("attributes"):
        return editor.add(attributes, new)
    return inserted(editor, editor.element, 0, New("attributes", [new]))


def _numbered(site: Site, staff: int) -> list[tuple[Node, Node, str]]:
    """Return the clefs, keys and the like for a staff, each between its `<attributes>` and what names the staff."""
    return [
        (parent := site.editor.item(item), parent.nearest(path), attribute)
        for item, sign, _, _ in site.measure.signs
        if isinstance(sign, Attributes)
        for number, path, attribute in sign.numbered
        if number == staff
    ]


def _moves(run: Sequence[Site], staff: int, home: int, staves: int) -> list[Edit]:
    edits = []
    for site in run:
        editor = site.editor
        for node in (node for item in editor.element.children for node in item.find_all("staff")):
            edits += editor.set_text(node, str(home)) if read_count(node.value) == staff else []
        for _, node, attribute in _numbered(site, staff):
            edits += (
                editor.set_attribute(node, attribute, str(home))
                if staves > 1
                else editor.remove_attribute(node, attribute)
            )
    return edits


def _homes_of_signs(site: Site, staff: int, staves: int) -> tuple[list[int], bool]:
    """Find the staff for signs with no notes: the one that lacks such an attribute, or that of the next note."""
    free, start = set(range(1, min(staves, _MOST_LINES) + 1)), 0
    for parent, node, attribute in _numbered(site, staff):
        if attribute != "number":
            return [staves], True
        others = (each for each in parent.find_all(node.name) if each is not node)
        free -= {read_count(each.get("number")) or 1 for each in others}
        start = node.start
    if len(free) <= 1:
        return sorted(free), True
    items = site.editor.element.children
    start = start or next(
        (n.start for i in items for n in i.find_all("staff") if read_count(n.value) == staff), 0
    )
    following = (e.note.staff for e in site.measure.events if items[e.index].start > start)
    home = next((each for each in following if each in free), max(free))
    return [home], bool(site.measure.events) and site.measure.events[0].index < next(
        (at for at, item in enumerate(items) if item.end > start), 0
    )


def _homes(site: Site, staff: int, staves: int) -> tuple[list[int], bool]:
    """Return the staves on which the notes may belong, the likeliest first, and whether the score tells that."""
    if staves == 1:
        return [1], True
    events = site.measure.events
    near = [event for other in map(site.neighbour, (-1, 1)) if other for event in other.measure.events]
    if by_chord := _homes_by_chord(site.measure, near, staff, staves):
        return by_chord
    votes: Counter[int] = Counter()
    lines = dict.fromkeys((event.voice, event.run) for event in events if event.note.staff == staff)
    for voice, run in islice(lines, _MOST_LINES):
        own = [event for event in events if event.voice == voice and event.note.staff <= staves]
        used = [event.note.staff for event in own if event.run == run]
        beside = {event.note.staff for event in near if event.voice == voice and event.note.staff <= staves}
        # A voice that has a line on another staff may be numbered anew on each.
        if len(beside) == 1 and len(used) == len(own):
            used += beside
        votes.update(used or [staves])
    return sorted(votes, key=lambda home: (-votes[home], -home))[:_MOST_HOMES] or [staves], True


def _homes_by_chord(
    measure: Measure, near: list[Event], staff: int, staves: int
) -> tuple[list[int], bool] | None:
    """Find the likely staves of a note whose chord is on one staff.

    A note far from the others belongs on the next staff.
    """
    chords = [head for heads in measure.voices.values() for head in heads if staff in _staves(head)]
    if len(chords) != 1 or len(mates := _staves(chords[0]) - {staff}) != 1 or (home := min(mates)) > staves:
        return None
    lost, rest = (
        [
            e.note.height
            for e in chords[0].notes
            if e.note.height is not None and (e.note.staff == staff) is on
        ]
        for on in (True, False)
    )
    own = (event for event in (*measure.events, *near) if event.voice == chords[0].voice)
    spreads = any(len(_staves(event) - {staff}) > 1 for event in own)
    if lost and rest:
        if min(rest) - max(lost) > _OCTAVE and max(lost) < _MIDDLE_C and home < staves:
            return [home + 1, home], False
        if min(lost) - max(rest) > _OCTAVE and min(lost) > _MIDDLE_C and home > 1:
            return [home - 1, home], False
    return None if spreads else ([home], True)


def _staves(head: Event) -> set[int]:
    return {event.note.staff for event in head.notes}
