"""Ratios that a program misreads though no bracket is missing: in tuplets and in tremolos."""

from collections.abc import Iterator

from musicxml_lsp.edit.fix import Fix, chord_of
from musicxml_lsp.formats.musicxml.numbers import read_count
from musicxml_lsp.rules.base import Place, Rule, Site
from musicxml_lsp.rules.targets import Program
from musicxml_lsp.score.items import Note
from musicxml_lsp.score.values import Ratio

from .pitfall import Pitfall, Snag, is_sound, redrawing, same_music
from .tuplets import bracketing, is_like, true_ratio

_STOP_EARLIER = same_music("stop the bracket on a visible note", "tuplet")


def _find_halving(site: Site, rule: Rule) -> Iterator[Snag]:
    """MuseScore takes any note that lasts half of its written value for one of a tremolo."""
    if not any(note.in_tuplet for note in site.content.notes):
        return
    for line in site.measure.voices.values():
        for head in line:
            if (ratio := true_ratio(head)) and ratio.actual == 2 * ratio.normal and not head.note.grace:
                what = f"The ratio {ratio} halves these notes, which are no tremolo."
                harm = {Program.MUSESCORE: "doubles their lengths, or calls the file corrupt"}
                yield Snag(Place(head.index, "time-modification"), what, harm, head.voice_name)
                break


def _find_shown(site: Site, rule: Rule) -> Iterator[Snag]:
    """Verovio times the notes by the numbers that their innermost bracket shows."""
    for item, note in enumerate(site.content.items):
        if not (isinstance(note, Note) and note.brackets and note.value and (ratio := note.value.ratio)):
            continue
        for mark in [mark for mark in note.brackets if mark.start and mark.actual][-1:]:
            normal = site.editor.item(item).find(f"{mark.path}/tuplet-normal/tuplet-number")
            shown = Ratio(mark.actual or ratio.actual, (normal and read_count(normal.value)) or ratio.normal)
            if not is_like(shown, ratio):
                what = f"This bracket shows {shown}, and its notes have the ratio {ratio}."
                yield Snag(
                    Place(item, mark.path),
                    what,
                    {Program.VEROVIO: "plays the ratio that is shown"},
                    note.voice,
                )


def _find_hidden_stop(site: Site, rule: Rule) -> Iterator[Snag]:
    """musicxml2ly skips hidden notes, and crashes on a bracket that it has not seen stop."""
    if not any(note.hidden and note.brackets for note in site.content.notes):
        return
    shown: dict[tuple[str, str], int] = {}
    for event in site.measure.events:
        for mark in sorted(event.note.brackets, key=lambda mark: not mark.start):
            if mark.start and not event.note.hidden:
                shown[event.voice, mark.number] = event.index
            elif not mark.start and (event.voice, mark.number) in shown:
                start = shown.pop((event.voice, mark.number))
                if event.note.hidden:
                    what = "This bracket starts on a visible note, and stops on a hidden one."
                    yield Snag(
                        Place(event.index, mark.path),
                        what,
                        {Program.LILYPOND: "refuses the file"},
                        event.voice_name,
                        start,
                    )


def _mend_hidden_stop(snag: Snag, site: Site, rule: Rule) -> Iterator[Fix]:
    editor, last = site.editor, site.measure.event(snag.place.item)
    heads = [head for head in site.measure.voices[last.voice] if snag.detail <= head.index <= last.index]
    if len(heads) < 2 or not last.note.rest or len(last.note.brackets) > 1:
        return
    node = editor.item(last.index)
    stop = node.nearest(snag.place.path)
    # The rest's own bracket is added beside the old stop, which then goes.
    edits = editor.replace(stop.start, stop.end, "") + bracketing(site, heads, None, stop)
    named = [element for head in heads for element in chord_of(site, head)]
    starts = editor.item(snag.detail).find_all("notations/tuplet")
    is_unseen = all((each.get("bracket"), each.get("show-number")) == ("no", "none") for each in starts)
    kind = _STOP_EARLIER if is_unseen else redrawing(_STOP_EARLIER)
    yield Fix("Stop the bracket on its last visible note", edits, kind, named)


def _find_bare_tremolo(site: Site, rule: Rule) -> Iterator[Snag]:
    """The two notes of a tremolo share one written value, and programs assume so whatever the file says."""
    if not any(note.tremolo and not note.in_tuplet for note in site.content.notes) or not is_sound(site):
        return
    for event in site.measure.events:
        if event.note.tremolo and event.length == event.note.written and not event.note.in_tuplet:
            what = "Each note of this tremolo lasts its whole written value, with no ratio of 2:1."
            harm = dict.fromkeys((Program.MUSESCORE, Program.VEROVIO), "halves their lengths")
            yield Snag(Place(event.index), what, harm, event.voice_name)
            return


HIDDEN_STOP = Pitfall("brackets-stopping-hidden", (Program.LILYPOND,), _find_hidden_stop, _mend_hidden_stop)
SHOWN_RATIO = Pitfall("ratios-shown", (Program.VEROVIO,), _find_shown)
BARE_TREMOLO = Pitfall("tremolos-unhalved", (Program.MUSESCORE, Program.VEROVIO), _find_bare_tremolo)
HALVING_RATIO = Pitfall("ratios-halving", (Program.MUSESCORE,), _find_halving)
