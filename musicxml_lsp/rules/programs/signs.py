"""Signs that mislead a program by how they are written, such as with an offset past the barline, or out of order."""

from collections.abc import Iterator

from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.naming import measure_name
from musicxml_lsp.edit.xml import move
from musicxml_lsp.rules.base import Place, Rule, Site
from musicxml_lsp.rules.marks.offset_outside_measure import OffsetOutsideMeasure, measure_reached, moved_sign
from musicxml_lsp.rules.targets import Program
from musicxml_lsp.score.events import Placed
from musicxml_lsp.score.items import Sign
from musicxml_lsp.score.time import in_divisions, magnitude

from .digest import sign_times
from .hidden_rests import last_in_step
from .pitfall import Pitfall, Snag, is_sound, same_music

_MOVE = same_music("write the sign in the measure that it reaches", Aspect.SIGN, "timing")
_REORDER = same_music("write a line's stop after its start")
_COMMENT = same_music("add a comment to a metronome mark")
_UNDOTTED_EQUATIONS = (["beat-unit", "beat-unit"], ["beat-unit", "beat-unit-dot", "beat-unit"])


def _find(site: Site, rule: Rule) -> Iterator[Snag]:
    measure = site.measure
    for item, time in sign_times(measure).items():
        if time > (measure.length or measure.longest_bar or time) and site.neighbour(1) and is_sound(site):
            harm = dict.fromkeys(
                (Program.VEROVIO, Program.MUSIC21), "makes the measure longer, which shifts all that follows"
            )
            place, what = (
                Place(item, "offset"),
                "This sign is written before the barline, and stands after it.",
            )
            covers = ((OffsetOutsideMeasure.name, place),) if measure_reached(site, time) else ()
            yield Snag(place, what, harm, detail=time, covers=covers)


def _mend(snag: Snag, site: Site, rule: Rule) -> Iterator[Fix]:
    if reached := measure_reached(site, snag.detail):
        title = f"Write the sign in {measure_name(reached[0])}, where it stands"
        yield Fix(title, moved_sign(site, snag.place.item or 0, *reached), _MOVE)


def _find_octave_line(site: Site, rule: Rule) -> Iterator[Snag]:
    """MuseScore pairs the ends of an octave line in the order of the file, and not by their times."""
    stops: dict[object, Placed] = {}
    started: set[object] = set()
    for placed in site.measure.signs:
        if not isinstance(sign := placed.sign, Sign):
            continue
        for mark in (mark for mark in sign.spanners if mark.kind == "octave-shift"):
            line = sign.staff, mark.number
            if not mark.start and line not in started:
                stops[line] = placed
            elif not mark.start:
                started.remove(line)
            elif (stop := stops.pop(line, None)) and placed.onset < stop.onset and is_sound(site):
                what = "This octave line's stop is written before its start."
                yield Snag(
                    Place(stop.item),
                    what,
                    {Program.MUSESCORE: "reads notes in a wrong octave"},
                    detail=stop.onset,
                )
            else:
                started.add(line)


def _mend_octave_line(snag: Snag, site: Site, rule: Rule) -> Iterator[Fix]:
    editor, measure = site.editor, site.measure
    node, last = editor.item(snag.place.item), measure.steps()[-1]
    step = in_divisions(snag.detail - last.end, measure.end.divisions or 1)
    moves = [move("backup" if step < 0 else "forward", magnitude(step))] * bool(step)
    edits = editor.insert_after(editor.item(last_in_step(site, last.index)), *moves, editor.edited(node, []))
    yield Fix("Write the stop after the start", editor.cut(node.start, node.end) + edits, _REORDER)


def _find_metronome(site: Site, rule: Rule) -> Iterator[Snag]:
    """musicxml2ly looks for a dot after the second note, and crashes unless something follows. A comment will do."""
    editor, path = site.editor, "direction-type/metronome"
    for item, direction in enumerate(editor.element.children if "<metronome" in editor.source else ()):
        for mark in direction.find_all(path):
            names = [child.name for child in mark.children]
            has_comment = "<!--" in editor.source[mark.inner_start : mark.inner_end]
            if names in _UNDOTTED_EQUATIONS and not has_comment:
                what = "This metronome mark ends with a note that has no dot."
                yield Snag(
                    Place(item, path),
                    what,
                    {Program.LILYPOND: "refuses the file"},
                    detail=mark.children[-1].end,
                )


def _mend_metronome(snag: Snag, site: Site, rule: Rule) -> Iterator[Fix]:
    edits = site.editor.replace(snag.detail, snag.detail, "<!-- musicxml2ly needs this comment. -->")
    yield Fix("Add a comment after its last note", edits, _COMMENT)


UNDOTTED_METRONOME = Pitfall(
    "metronomes-ending-in-notes", (Program.LILYPOND,), _find_metronome, _mend_metronome
)
OCTAVE_LINE_REVERSED = Pitfall(
    "octave-lines-reversed", (Program.MUSESCORE,), _find_octave_line, _mend_octave_line
)
SIGN_PAST_BARLINE = Pitfall("signs-past-barline", (Program.VEROVIO, Program.MUSIC21), _find, _mend)
