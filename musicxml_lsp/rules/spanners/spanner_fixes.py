"""Candidate fixes for a slur, a line or a tremolo that has one end."""

from collections.abc import Iterator
from itertools import islice, takewhile

from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind, chord_of
from musicxml_lsp.edit.naming import named
from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.edit.voice_walk import Spot, along
from musicxml_lsp.edit.xml import Editor, New, escaped
from musicxml_lsp.machine.spanners import WITHIN_A_SIGN, SpannerEnd, ends_in
from musicxml_lsp.rules.xml.schema_fixes.spot import is_copy
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.items import Note
from musicxml_lsp.score.time import Time
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

NAMES = {
    "dashes": "dashed line",
    "bracket": "bracket line",
    "tremolo": "two-note tremolo",
    "pedal": "pedal line",
    "hammer-on": "hammer-on",
    "pull-off": "pull-off",
    "non-arpeggiate": "chord bracket",
    "metronome-tied": "metronome tie",
    "other-notation": "mark",
}
# The parent that an end needs within <notations>.
_HOLDERS = {
    "wavy-line": "ornaments",
    "tremolo": "ornaments",
    "hammer-on": "technical",
    "pull-off": "technical",
}
# In measures. Further apart, two ends may as well be of two marks.
_NEAR = 2
_MOST_MEASURES, _MOST_NOTES, _LONGEST_PEDAL = 2, 32, 8
# What the start of a direction must say, and a stop does not tell.
_STARTS = {"wedge": ("crescendo", "diminuendo"), "octave-shift": ("down", "up")}
_OF_A_COPY = Permit(tuple((Verb.REMOVED, each) for each in (Aspect.MARK, Aspect.TIE, "tuplet")))


def name_of(end: SpannerEnd) -> str:
    return NAMES.get(end.mark.kind, end.mark.kind.replace("-", " "))


def _kind(end: SpannerEnd, action: str, *also: str) -> Kind:
    """Return the kind of a fix for an end.

    Slurs and tremolos have kinds of their own. Lines are too rare for that, and share theirs.
    """
    family = end.mark.kind if end.mark.kind in ("slur", "tremolo") else "line"
    return Kind(f"{family}: {action}", Permit((WITHIN_A_SIGN.get(end.mark.kind, end.mark.kind), *also)))


def fixes_for(site: EditSite, end: SpannerEnd) -> Iterator[Fix]:
    editor = site.editor
    owner = editor.item(end.item)
    node = owner.nearest(end.mark.path)
    if node.name != end.mark.kind:
        return
    is_second = any(
        other is not node and all(other.get(key) == node.get(key) for key in ("type", "number"))
        for other in owner.walk()
        if other.name == node.name
    )
    if isinstance(site.measure.content.items[end.item], Note):
        event = site.measure.event(end.item)
        place = f"on {named(site, event)}"
        if doubled := _doubled_notations(owner, node):
            kind = _kind(end, "remove a second end").where("with all that is doubled")
            title = f"Remove the second <notations> {place}"
            yield Fix(title, editor.remove(doubled), kind._replace(permit=_OF_A_COPY).untried())
            return
        if end.mark.kind == "non-arpeggiate" and not is_second:
            yield from _chord_end(site, event, end, node)
        elif not is_second:
            yield from _note_ends(site, event, end, node)
    else:
        place = f"on {words.beat(max(end.time, 0), site.measure.meter())}"
        if not is_second and owner.name == "direction" and not end.alone:
            yield from direction_ends(site, end, owner, node)
    what = f"{'second ' * is_second}{'start' if end.start else 'stop'} of the {name_of(end)}"
    kind = _kind(end, "remove a second end" if is_second else "remove the end")
    yield Fix(f"Remove the {what} {place}", removed(editor, owner, node), kind.untried())


def _doubled_notations(note: Node, mark: Node) -> Node | None:
    """Return the later of two equal `<notations>`, if the mark is in one of them."""
    groups = list(note.find_all("notations"))
    own = next((group for group in groups if group.start < mark.start < group.end), None)
    copies = [group for group in groups if own and is_copy(group, own)]
    return copies[-1] if copies[1:] else None


def renumbered(site: EditSite, stop: SpannerEnd, there: EditSite, start: SpannerEnd) -> Fix:
    """Make the fix for two ends that differ in their number.

    Both ends get the lower number, as programs give it, unless a third mark uses that one meanwhile.
    """
    first, last = (there.index, start.time), (site.index, stop.time)

    def objections(end: SpannerEnd) -> tuple[bool, bool, bool, str]:
        in_own_line = [
            other.line == start.line or not isinstance(at.measure.content.items[other.item], Note)
            for at in ((site,) if site.key == there.key else (site, there))
            for other in ends_in(at.measure, [])
            if other.key == end.key and other != end
            if first < (when := (at.index, other.time)) < last or when == (first if other.start else last)
        ]
        return not end.mark.number.isdigit(), any(in_own_line), bool(in_own_line), end.mark.number

    at, wrong, right = (there, start, stop) if objections(stop) < objections(start) else (site, stop, start)
    node = at.editor.item(wrong.item).nearest(wrong.mark.path)
    return Fix(
        f"Give the {'start' if wrong.start else 'stop'} of the {name_of(stop)} the number {words.quoted(right.mark.number)}",
        at.editor.set_attribute(node, "number", right.mark.number),
        _kind(stop, "give both ends one number").where(
            "near" if site.index - there.index <= _NEAR else "far apart"
        ),
        reason="Neither end has another.",
    )


def removed(editor: Editor, owner: Node, node: Node) -> list[Edit]:
    """Remove a mark, with the parents that it would leave empty. A direction needs a type, so its sound stays alone."""
    for parent in reversed([owner, *owner.around(node.start)][:-1]):
        if parent.name == "direction" and len(list(parent.find_all("direction-type"))) == 1:
            if node.name == "direction-type" and (sound := parent.find("sound")):
                return editor.replace(parent.start, parent.end, editor.edited(sound, []))
            node = parent if node.name == "direction-type" else node
        elif len(parent.children) == 1 and parent.name != "note":
            node = parent
        else:
            break
    return editor.remove(node)


def _other_end(end: SpannerEnd, node: Node, kind: str) -> New:
    kept = [
        (key, value) for key in ("line", "number", "size", "line-type", "symbol") if (value := node.get(key))
    ]
    needed = [("line-end", "none")] if end.mark.kind == "bracket" else []
    text = escaped(node.value) if end.mark.kind == "tremolo" else ""
    return New(end.mark.kind, text, [("type", kind), *kept, *needed])


def _note_ends(site: EditSite, event: Event, end: SpannerEnd, node: Node) -> Iterator[Fix]:
    verb, kind = ("Stop", "stop") if end.start else ("Start", "start")
    new = _other_end(end, node, kind)
    for (there, other), case, reason in _places(site, event, end):
        editor, note = there.editor, there.editor.item(other.index)
        if (holder := _HOLDERS.get(end.mark.kind)) is None:
            edits = editor.add_notation(note, new)
        elif other is event:
            edits = editor.insert_after(node, new) if end.start else editor.insert_before(node, new)
        elif (parent := note.find(f"notations/{holder}")) and parent.children:
            edits = editor.insert_after(parent.children[-1], new)
        else:
            edits = editor.add_notation(note, New(holder, [new]))
        title = f"{verb} the {name_of(end)} at {named(there, other, site)}"
        yield Fix(title, edits, _kind(end, "add the other end").where(case), chord_of(there, other), reason)
    if end.mark.kind == "tremolo" and not event.note.in_tuplet:
        edits = site.editor.set_attribute(node, "type", "single")
        yield Fix(
            f"Make it a tremolo on {named(site, event)} alone",
            edits,
            _kind(end, "make it one of a single note"),
        )


def _chord_end(site: EditSite, event: Event, end: SpannerEnd, node: Node) -> Iterator[Fix]:
    """Let a bracket that forbids an arpeggio reach the far note of its chord."""
    chord = sorted(site.measure.head(event).notes, key=lambda each: each.note.height or 0)
    if (other := chord[-1 if end.start else 0]) is not event:
        new = _other_end(end, node, "top" if end.start else "bottom")
        edits = site.editor.add_notation(site.editor.item(other.index), new)
        title = f"{'Stop' if end.start else 'Start'} the {name_of(end)} at {named(site, other)}"
        yield Fix(title, edits, _kind(end, "add the other end").where("across its chord"))


def _places(site: EditSite, event: Event, end: SpannerEnd) -> Iterator[tuple[Spot, str, str | None]]:
    """Return the notes that may have lost the other end, each with the case of its kind and a reason."""
    walk = islice(along(site, event, end.start, _MOST_MEASURES), _MOST_NOTES)
    phrase = list(takewhile(lambda spot: not spot.event.note.rest, walk))
    main = [spot for spot in phrase if not spot.event.note.grace]
    match end.mark.kind:
        case "wavy-line":
            held, onward = Spot(site, event), end.start
            for spot in main:
                if not any(tie.start == onward for tie in held.event.note.ties):
                    break
                held = spot
            yield held, "where the trilled note ends", "A trill mostly lasts as long as its note is held."
        case "tremolo" if main and main[0].site is site:
            note = main[0].event.note
            if note.value == event.note.value and not note.tremolo:
                case = "on a note with a ratio" if note.in_tuplet else "on a note with no ratio"
                yield main[0], case, "The two notes have one value and one ratio."
        case "glissando" | "slide" if phrase:
            # It may also fall off a note, or lead into one, from no pitch.
            yield phrase[0], "on the next note", None
        case "hammer-on" | "pull-off" if phrase:
            yield phrase[0], "on the next note", None
        case "slur" if event.note.grace and end.start and main:
            yield (
                main[0],
                "from a grace note to its main note",
                "A slur from a grace note mostly leads to its main note.",
            )
        case "slur" if phrase:
            free = list(takewhile(lambda spot: not _has_slur(spot.event), phrase)) or phrase[:1]
            in_measure = [spot for spot in free if spot.site is site] or free[:1]
            yield in_measure[-1], "as late as its measure allows", None
            yield free[0], "on the next note", None


def _has_slur(head: Event) -> bool:
    return any(event.note.slurs for event in head.notes)


def direction_ends(site: EditSite, end: SpannerEnd, owner: Node, node: Node) -> Iterator[Fix]:
    """Propose the other end of a line, at the nearest barline that leaves it some notes to span.

    A pedal line also reaches as far as the pedal's next mark.
    """
    there: EditSite | None = site
    if end.time >= site.measure.length if end.start else end.time <= 0:
        there = site.neighbour(1 if end.start else -1)
    met = _next_pedal(site, end) if end.mark.kind == "pedal" else None
    if met:
        yield from _direction_end(site, end, owner, node, *met, "at the next pedal mark")
    if there and not there.summary.broken and not (met and met[0].key == there.key):
        barline = there.measure.length if end.start else 0
        yield from _direction_end(site, end, owner, node, there, barline, "at the barline")


def _next_pedal(site: EditSite, end: SpannerEnd) -> tuple[EditSite, Time] | None:
    """Find where the pedal is next pressed after a start, or was last lifted before a stop.

    A place on a barline is given in the measure on the side of the loose end.
    """
    step = 1 if end.start else -1
    for distance in range(_LONGEST_PEDAL):
        if (there := site.neighbour(distance * step)) is None or there.summary.broken:
            break
        times = sorted(
            other.time * step
            for other in ends_in(there.measure, [])
            if (other.key, other.start) == (end.key, end.start)
            and (distance or other.time * step > end.time * step)
        )
        if times:
            time = times[0] * step
            is_on_barline = time <= 0 if end.start else time >= there.measure.length
            if is_on_barline and (nearer := there.neighbour(-step)):
                return nearer, nearer.measure.length if end.start else 0
            return there, time
    return None


def _direction_end(
    site: EditSite, end: SpannerEnd, owner: Node, node: Node, there: EditSite, time: Time, case: str
) -> Iterator[Fix]:
    """Write the other end after the last note that ends by a time, or before the first that starts from it on."""
    lines = there.measure.voices.values()
    heads = [
        head for line in lines for head in line if (head.end <= time if end.start else head.onset >= time)
    ]
    on_staff = [head for head in heads if str(head.note.staff) == end.line] or heads
    if end.mark.kind == "pedal":
        # The pedal is for all staves, and may change within a note of its own.
        on_time = [head for head in heads if (head.end if end.start else head.onset) == time]
        on_staff = [head for head in on_time if head in on_staff] or on_time or on_staff
    if not on_staff:
        return
    editor = there.editor
    head = (
        max(on_staff, key=lambda e: e.end) if end.start else min(on_staff, key=lambda e: (e.onset, e.index))
    )
    staff = [New("staff", end.line)] if owner.find("staff") else []
    side = [("placement", value)] if (value := owner.get("placement")) else []
    for kind in ("stop",) if end.start else _STARTS.get(end.mark.kind, ("start",)):
        new = New("direction", [New("direction-type", [_other_end(end, node, kind)]), *staff], side)
        if end.start:
            title = f"Stop the {name_of(end)} after {named(there, head, site)}"
            edits = editor.insert_after(editor.item(head.notes[-1].index), new)
        else:
            title = (
                f"Start the {name_of(end)}{f' ({kind})' * (kind != 'start')} at {named(there, head, site)}"
            )
            edits = editor.insert_before(editor.item(head.index), new)
        yield Fix(title, edits, _kind(end, "add the other end").where(case))
