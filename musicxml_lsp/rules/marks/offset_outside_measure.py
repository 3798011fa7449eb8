from collections.abc import Iterator

from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.edit.naming import measure_name
from musicxml_lsp.edit.xml import numeral
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import HabitCause, Place, RawFinding, Rule, RuleOptions, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Content, Sign
from musicxml_lsp.score.time import QUARTER, Time, divide, in_divisions, magnitude
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import COMMENT

_MOST_MEASURES = 64
_IF_SECOND = 0.2
_HEARD = "sound/offset"
_PLACES = Permit((Aspect.SIGN, "timing"))
_MOVE = Kind("offset: move the sign to the measure that it reaches", _PLACES)
_TO_BARLINE = Kind("offset: put the sign on the barline", _PLACES)
_REMOVE = Kind("offset: remove it", _PLACES)
_WORDS = "<direction><direction-type><words>rit.</words></direction-type>{}</direction>".format


class OffsetOutsideMeasure(Rule):
    """A sign's offset puts it outside its measure.

    **Wrong:** A `<direction>`, a `<harmony>` or a `<sound>` on beat 4 of 4/4, with an `<offset>` of two quarters.

    **Right:** The same sign on beat 2 of the next measure, with no offset.

    **Why:** Some programs carry the sign over the barline, and others drop it, leave it at the barline or make the
    measure longer.

    **Exceptions:** A sign may stand on either barline. A measure whose lengths are wrong is not judged until they
    are mended.
    """

    name = "offset-outside-measure"
    severity = Severity.WARNING
    example = Example(
        wrong=f"d1 2/4 {{{_WORDS('<offset>3</offset>')}}} C5:2:half | D5:1:quarter E5:1:quarter",
        right=f"d1 2/4 C5:2:half | D5:1:quarter {{{_WORDS('')}}} E5:1:quarter",
    )

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> list[RawFinding]:
        found = []
        for item, sign, onset, context in measure.signs:
            if type(sign) is Sign and (sign.offset or sign.sound_offset):
                for noun, path, count in (
                    ("sign", "offset", sign.offset),
                    ("sound", _HEARD, sign.sound_offset),
                ):
                    time = onset + divide(count * QUARTER, context.divisions or 1)
                    if count and (beyond := _beyond(measure, time)):
                        side = "after the end" if time > 0 else "before the start"
                        message = f"This offset puts its {noun} {words.length(beyond)} {side} of the measure."
                        found.append(RawFinding(self, message, Place(item, path), detail=time))
                        break
        return found

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        item, path, time = finding.place.item or 0, finding.place.path, finding.detail
        measure, editor, noun = site.measure, site.editor, "sound" if path == _HEARD else "sign"
        offset = editor.item(item).nearest(path)
        # A sound that has the offset of its direction stays with it.
        offsets = [offset] + [
            each
            for each in editor.item(item).find_all(_HEARD)
            if each is not offset and each.value == offset.value
        ]
        reached = measure_reached(site, time)
        # A sign that was only dragged on the page ends up near the barline, and between notes.
        is_meant = reached and (
            max(-time, time - measure.length) >= QUARTER
            or any(event.onset == reached[1] for event in reached[0].measure.events)
        )
        case = "it reaches a note or a beat" if is_meant else "it reaches nothing"
        if reached:
            there, beat = reached
            title = f"Move the {noun} to {words.beat(beat, there.measure.meter())} of {measure_name(there)}"
            yield Fix(title, moved_sign(site, item, there, beat, path), _MOVE.where(case))
        _, _, onset, context = next(placed for placed in measure.signs if placed.item == item)
        share = _IF_SECOND if is_meant else 1
        if step := (measure.length if time > 0 else 0) - onset:
            count = numeral(in_divisions(step, context.divisions or 1))
            edits = [edit for each in offsets for edit in editor.set_text(each, count)]
            yield Fix(
                f"Put the {noun} at the {'end' if time > 0 else 'start'} of the measure",
                edits,
                _TO_BARLINE.where(case),
                share=share,
            )
        edits = [edit for each in offsets for edit in editor.remove(each)]
        yield Fix("Remove the <offset>", edits, _REMOVE.where(case), share=share)

    def habit(self, finding: RawFinding, site: Site) -> HabitCause | None:
        return HabitCause("offsets-outside", chances=_offsets)


def _offsets(content: Content, text: str) -> int:
    return sum(isinstance(item, Sign) and bool(item.offset or item.sound_offset) for item in content.items)


def _beyond(measure: Measure, time: Time) -> Time:
    """Return how far a time lies outside its measure, or 0 if a fault of the measure's lengths may explain that."""
    beyond = max(-time, time - max(measure.length, measure.limit() or 0), 0)
    if not beyond or measure.uncertain or measure.implied or measure.first_undeclared is not None:
        return 0
    # An offset counts the durations as they stand, and each may be wrong by its own amount.
    error = sum(magnitude((event.stated or 0) - (event.note.written or 0)) for event in measure.disagreeing)
    is_displaced = any(shift.end < 0 for shift in measure.shifts) or measure.length > (
        measure.limit() or measure.length
    )
    return 0 if beyond <= error or is_displaced else beyond


def measure_reached(site: Site, time: Time) -> tuple[Site, Time] | None:
    """Find the measure in which a time falls that is counted from the start of another, and the time within it."""
    there = site
    for _ in range(_MOST_MEASURES):
        other = there.neighbour(-1 if time < 0 else 1)
        if other is None or other.summary.broken:
            return None
        # Programs disagree on how long an empty measure lasts, and so on where the time falls after it.
        if not (passed := (other if time < 0 else there).summary.length):
            return None
        time += passed if time < 0 else -passed
        there, length = other, other.summary.length
        if 0 <= time < length or (time == length and not there.neighbour(1)):
            return there, time
    return None


def moved_sign(site: Site, item: int, there: Site, time: Time, path: str = "offset") -> list[Edit]:
    """Write a sign before the note that sounds at a time, on its own staff if it can. The rest stays an offset."""
    editor, sign = site.editor, site.content.items[item]
    assert isinstance(sign, Sign)
    heads = [head for voice in there.measure.voices.values() for head in voice if head.onset <= time]
    own = [head for head in heads if head.note.staff == sign.staff] or heads
    if not own:
        return []
    head = max(own, key=lambda each: (each.onset, -each.index))
    node = editor.item(item).nearest(path.rpartition("/")[0])
    lefts = [(node.nearest("offset"), head.count(time - head.onset))]
    # A sound with an offset of its own keeps its distance from the sign.
    apart = divide((sign.sound_offset - sign.offset) * QUARTER, site.measure.context_at(item).divisions or 1)
    lefts += [(each, head.count(time + apart - head.onset)) for each in node.find_all(_HEARD)]
    inner: list[Edit] = []
    for offset, left in lefts:
        is_needed = left or lefts[0][1]
        inner += editor.set_text(offset, numeral(left)) if is_needed else editor.cut(offset.start, offset.end)
    # These count from the note that the sign leaves.
    inner += [edit for each in node.walk() for edit in editor.remove_attribute(each, "default-x")]
    text = COMMENT.sub("", editor.edited(node, inner))
    return editor.remove(node) + there.editor.insert_before(there.editor.item(head.index), text)
