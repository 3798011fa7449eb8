import re
from collections.abc import Iterator
from difflib import get_close_matches
from fractions import Fraction
from itertools import pairwise

from musicxml_lsp.edit.drafts.draft import draft_of, end_of, lines_of
from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.xml import New, numeral
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.rules.base import HabitCause, RawFinding, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.rules.rhythm.chord_habit import chord_habit
from musicxml_lsp.schema.spelling import same_meaning
from musicxml_lsp.schema.values import value_type
from musicxml_lsp.score.events import Measure, Shift
from musicxml_lsp.score.items import FlawKind, Move, Note
from musicxml_lsp.score.time import Number, Time, decimal, divide
from musicxml_lsp.score.values import TYPES, value_of
from musicxml_lsp.source.outline import Node

from .flaw_rule import FlawRule
from .schema_fixes.kinds import mend
from .schema_fixes.loose_text import loose_at, wrapped
from .schema_fixes.spot import ElementSpot, names_of
from .schema_fixes.surplus import without_copy

_FAMILIES = {"actual-notes": "ratio", "normal-notes": "ratio", "beats": "meter", "beat-type": "meter"}


class InvalidValue(FlawRule):
    """A value that the timeline needs is missing or unusable.

    **Wrong:** `<type>32th</type>`, `<divisions>0</divisions>`, or `<backup>16</backup>`.

    **Right:** `<type>32nd</type>`, `<divisions>4</divisions>`, and
    `<backup><duration>16</duration></backup>`.

    **Why:** Each program guesses another value, or refuses the file. What depends on the value is not
    checked until it can be read.

    **Exceptions:** Durations and divisions may be decimals. A grace note has no duration, and any
    note may go without a type.
    """

    name = "invalid-value"
    severity = Severity.ERROR
    about_reading = True
    kind = FlawKind.UNUSABLE
    example = Example(
        wrong="d8 1/32 C5:1:32th",
        right="d8 1/32 C5:1:32nd",
    )

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        editor, (index, path, *_) = site.editor, finding.place
        if index is None:
            return
        node = editor.item(index).find(path)
        parent = editor.item(index).nearest(path.rpartition("/")[0])
        name = node.name if node else path.rpartition("/")[2]
        for typo in (
            get_close_matches(name, [child.name for child in parent.children], 1, 0.8) if node is None else ()
        ):
            yield Fix(
                f"Rename <{typo}> to <{name}>",
                editor.rename(parent.nearest(typo), name),
                mend("rename an element", "it is mistyped"),
            )
        if mends := list(_of_structure(site, editor.item(index), parent, name)):
            yield from mends
            return
        text = node.value if node else ""
        may_be_grace = (
            name == "duration"
            and node is None
            and (_takes_spare_time(site, index) or _is_in_grace_chord(site, index))
        )
        if may_be_grace:
            yield Fix(
                "Add <grace/>",
                editor.add(parent, New("grace")),
                mend("add <grace/>"),
                reason="Its voice is full without it.",
            )
        family = _FAMILIES.get(name, "length")
        for rank, value in enumerate(dict.fromkeys(_candidates(site, index, name, text))):
            edits = editor.set_text(node, value) if node else editor.add(parent, New(name, value))
            yield Fix(
                f"Set <{name}> to {value}",
                edits,
                mend(f"work out the {family}", "a rival reading" if rank or may_be_grace else ""),
            )

    def habit(self, finding: RawFinding, site: Site) -> HabitCause | None:
        return chord_habit(finding, site)


def _of_structure(site: Site, item: Node, parent: Node, name: str) -> Iterator[Fix]:
    """Propose to mend the structure around a missing value.

    A value seems to be missing where it stands bare, as in `<backup>16</backup>`, or where its fellow is doubled.
    """
    line = [site.editor.element, item, *[parent] * (parent is not item)]
    spot = ElementSpot(
        site.editor, line, ("score-partwise", "part", "measure", *(n.name for n in line[1:])), site
    )
    if not spot.allows(names_of(parent.children)) and (fix := without_copy(spot)):
        yield fix
    for at in range(len(parent.children) + 1) if parent.find(name) is None else ():
        loose = loose_at(parent, at)
        if re.fullmatch(r"[0-9][0-9.+]{0,20}", loose.text):
            title = f"Set <{name}> to {loose.text}"
            yield Fix(
                title, wrapped(site.editor, loose, name), mend("wrap loose text", "a number that is missing")
            )


def _is_in_grace_chord(site: Site, index: int) -> bool:
    own = site.measure.content.items[index]
    other = site.measure.content.items[index - 1 if isinstance(own, Note) and own.chord else index + 1 :][:1]
    return isinstance(own, Note) and any(
        isinstance(n, Note) and n.grace and (n.chord or own.chord) for n in other
    )


def _takes_spare_time(site: Site, index: int) -> bool:
    """Tell whether it leads to a note of its voice, and its line is too long by just the notes that have no duration."""
    for line in lines_of(draft_of(site.measure)):
        for chord, following in pairwise(line):
            if (
                index in chord.items
                and chord.has_no_duration
                and chord.length
                and following.voice == chord.voice
            ):
                timed_end = end_of(other for other in line if not other.has_no_duration)
                return timed_end == site.measure.limit(chord.note.staff)
    return False


def _candidates(site: Site, index: int, name: str, text: str) -> Iterator[str]:
    measure = site.measure
    item = measure.content.items[index]
    if name == "type":
        yield from _types(site, index, text)
        return
    if name == "divisions":
        yield numeral(measure.context_at(index).divisions or 1)
        return
    if name == "duration" and isinstance(item, Note) and item.written:
        yield numeral(measure.event(index).count(item.written))
    if name in ("beats", "beat-type"):
        lengths = [each.summary.length for on in range(3) if (each := site.neighbour(on))]
        # The first may be a pickup, and one measure alone says less than a number that can still be read.
        if len(lengths) > 1 and lengths[-1] == lengths[-2] > 0:
            yield from _meter_term(site.editor.item(index), name, Fraction(lengths[-1], TYPES["whole"]))
    digits = re.search(r"[0-9]{1,20}(?:[.,][0-9]{1,20})?", text)
    if digits and (number := read_number(digits[0].replace(",", "."))):
        yield numeral(number)
    if name == "duration" and isinstance(item, Move):
        shift = measure.shift(index)
        yield from (numeral(shift.count(distance)) for distance in _distances(measure, shift) if distance > 0)
    elif name in ("actual-notes", "normal-notes"):
        yield from _ratio_term(site, index, name)
    elif name in ("beats", "beat-type") and measure.length:
        yield from _meter_term(site.editor.item(index), name, Fraction(measure.length, TYPES["whole"]))


def _distances(measure: Measure, shift: Shift) -> Iterator[Time]:
    """Yield the distances that a move may have meant.

    A backup returns to the start. A forward fills what its line lacks of the next backup, or of the measure.
    """
    if shift.move.backward:
        yield shift.start
        return
    back = next((each for each in measure.shifts if each.index > shift.index and each.move.backward), None)
    if back:
        yield -back.stated - back.start
    ends = [step.end for step in measure.steps() if step.index >= shift.index]
    yield (measure.longest_bar or 0) - (back.start if back else ends[-1])


def _types(site: Site, index: int, text: str) -> Iterator[str]:
    event = site.measure.event(index)
    dots = len(list(site.editor.item(index).find_all("dot")))
    note = site.editor.item(index)
    actual, normal = (_term(note, f"time-modification/{name}-notes") or 1 for name in ("actual", "normal"))
    implied = value_of(divide(event.length * actual, normal))
    if implied and implied.dots == dots and not implied.ratio:
        yield implied.type
    if known := same_meaning(text, value_type("note-type-value")):
        yield known
    yield from get_close_matches(text.lower(), TYPES, n=1)


def _term(node: Node, path: str) -> Number | None:
    found = node.find(path)
    return read_number(found.value) if found else None


def _ratio_term(site: Site, index: int, name: str) -> Iterator[str]:
    note, event = site.editor.item(index), site.measure.event(index)
    plain = TYPES.get(note.nearest("type").value)
    if plain and event.length:
        ratio = plain * (2 - Fraction(1, 2 ** len(list(note.find_all("dot"))))) / event.length
        if name == "actual-notes":
            term = ratio * (_term(note, "time-modification/normal-notes") or ratio.denominator)
        else:
            term = (_term(note, "time-modification/actual-notes") or ratio.numerator) / ratio
        yield str(max(round(term), 1))


def _meter_term(attributes: Node, name: str, wholes: Fraction) -> Iterator[str]:
    if name == "beats":
        term = wholes * (_term(attributes, "time/beat-type") or 4)
    else:
        term = (_term(attributes, "time/beats") or 4) / wholes
    if term > 0 and (text := decimal(term)) and text.isdigit():
        yield text
