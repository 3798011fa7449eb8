"""Notes and rests that state only a duration, and no written value."""

from collections.abc import Iterator

from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, draft_of
from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.writing.writer import rewritten, write
from musicxml_lsp.rules.base import Place, Rule, Site
from musicxml_lsp.rules.rhythm.duration_mismatch import DurationMismatch
from musicxml_lsp.rules.targets import Program
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.time import QUARTER, Time, divide
from musicxml_lsp.score.values import Ratio, Value, value_of, values_of

from .digest import measure_rest
from .pitfall import Harm, Pitfall, Snag, redrawing, same_music

_WRITE = same_music("write the values", "value", "length", "measure", Aspect.TIE, (Verb.ADDED, Aspect.NOTE))
_CLOSING = (
    *("fermata", "breath-mark", "caesura", "doit", "falloff", "glissando", "slide"),
    *("staccato", "staccatissimo", "spiccato", "detached-legato"),
)
_USUAL_RATIOS = (Ratio(3, 2), Ratio(5, 4), Ratio(7, 4))


def _harm(head: Event, is_measure_rest: bool) -> Harm:
    """MuseScore and Verovio take a note with no type for a quarter. Verovio takes a visible rest for a measure rest."""
    note = head.note
    if note.value or note.grace or note.flaws or is_measure_rest:
        return {}
    if not note.rest:
        misled = () if head.length == QUARTER else (Program.MUSESCORE, Program.VEROVIO)
        refusing = () if values_of(head.length) else (Program.LILYPOND,)
        return dict.fromkeys(misled, "reads a wrong length") | dict.fromkeys(refusing, "refuses the file")
    harm = {} if note.hidden else {Program.VEROVIO: "takes it for a measure rest, and shifts the notes"}
    return harm if value_of(head.length) else harm | {Program.MUSESCORE: "calls the file corrupt"}


def _harmed(measure: Measure) -> dict[Event, Harm]:
    harms = {
        head: _harm(head, head is measure_rest(line)) for line in measure.voices.values() for head in line
    }
    return {head: harm for head, harm in harms.items() if harm}


def _find(site: Site, rule: Rule) -> Iterator[Snag]:
    """A measure has one finding, whose fix writes all its values."""
    if all(note.value for note in site.content.notes) or not site.summary.reliable:
        return
    if harmed := _harmed(site.measure):
        first = min(harmed, key=lambda head: head.index)
        harm = {program: does for own in reversed(harmed.values()) for program, does in own.items()}
        what = f"This {'rest' if first.note.rest else 'note'} has no <type>."
        tied = [head for head in harmed if _values(head)]
        covers = tuple((DurationMismatch.name, Place(head.index, "duration")) for head in tied)
        yield Snag(Place(first.index), what, harm, first.voice_name, covers=covers)


def _values(head: Event) -> list[Value]:
    """Return the values that write a note, or none if it takes an unusual ratio.

    A note that reaches into a tuplet or out of one is cut at the beats: 1⅔ quarters are a quarter and a triplet quarter.
    """
    if whole := _plain(head.length) or _in_tuplet(head.length, most=1):
        return whole
    lead = min(head.length, -head.onset % QUARTER)
    tail = (head.length - lead) % QUARTER
    stretches = filter(None, (lead, head.length - lead - tail, tail))
    pieces = [_plain(length) or _in_tuplet(length, most=2) for length in stretches]
    return [value for own in pieces for value in own] if all(pieces) else []


def _plain(length: Time) -> list[Value]:
    return [value] if (value := value_of(length)) else (values_of(length) or [])[::-1]


def _in_tuplet(length: Time, most: int) -> list[Value]:
    """A length that takes more than `most` values is more likely rounded than meant."""
    for ratio in _USUAL_RATIOS:
        if 0 < len(values := _plain(divide(length * ratio.actual, ratio.normal))) <= most:
            return [value._replace(ratio=ratio) for value in values]
    return []


def _pieces(chord: Chord, values: list[Value]) -> tuple[Chord, ...]:
    pieces = [musical.with_value(chord, values[0])]
    for value in values[1:]:
        pieces[-1:] = musical.divided(pieces[-1], pieces[-1].value or value, value)
    return tuple(pieces)


def _mend(snag: Snag, site: Site, rule: Rule) -> Iterator[Fix]:
    measure = site.measure
    draft = draft_of(measure)
    untyped = {
        head.index
        for line in measure.voices.values()
        for head in line
        if not head.note.rest or head in _harmed(measure)
    }
    values = {
        chord: _values(measure.event(chord.items[0]))
        for chord in draft
        if chord.tones and not (chord.value or chord.grace) and chord.items[0] in untyped
    }
    if not all(values.values()):
        return
    new = musical.applied(
        draft, [musical.Replacement(chord, _pieces(chord, own)) for chord, own in values.items()]
    )
    if written := write(site, draft, new):
        is_tied = any(len(own) > 1 and chord.sounds for chord, own in values.items())
        title = "Write the values that the durations give" + ", as tied notes" * is_tied
        # New tuplets then need their brackets, so a trial would count as many findings.
        has_tuplets = any(value.ratio for own in values.values() for value in own)
        kind = _WRITE.untried() if has_tuplets else _WRITE
        is_cut = any(len(own) > 1 and _has_closing_mark(site, chord) for chord, own in values.items())
        yield Fix(title, written.edits, redrawing(kind) if is_cut else kind, rewritten(site, draft, new))


def _has_closing_mark(site: Site, chord: Chord) -> bool:
    """Tell whether a mark is about the end of a chord. It stays on the first piece, and would be played too early."""
    nodes = (node for item in chord.items for node in site.editor.item(item).walk())
    return any(node.name in _CLOSING or (node.name, node.get("type")) == ("slur", "stop") for node in nodes)


NO_VALUE = Pitfall("values-unwritten", (Program.MUSESCORE, Program.VEROVIO, Program.LILYPOND), _find, _mend)
