from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import FarEdits, Fix, Kind
from musicxml_lsp.edit.naming import measure_name
from musicxml_lsp.edit.xml import New
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import Place, RawFinding, Rule, RuleOptions, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Attributes, Break
from musicxml_lsp.score.pitch.accidentals import Staves
from musicxml_lsp.score.pitch.key_runs import KeyRun, explained
from musicxml_lsp.score.pitch.spelling import ACCIDENTALS, accidentals_due, fifths_of, key_of
from musicxml_lsp.score.pitch.unsigned_notes import Spelling, Unsigned, shifted, spelling_of
from musicxml_lsp.source.edits import Edit

from .accidental_missing import sounding_as_read, with_signs

_MOST_KEYS = 3
# So many notes leave no doubt that the key is wrong, and not each of them.
_MANY_NOTES = 6
_SET = Kind("key: set it", Permit(anywhere=("key",)), is_tried=False)
_FOLLOW = Kind("key: let the notes follow it", Permit(anywhere=("pitch",)), is_tried=False)
_UNPLACE = Kind("key: remove the octave of an absent sign", Permit(("key",)))
_DRAW = Kind(
    "key: draw the signs of the notes", Permit(anywhere=((Verb.ADDED, "accidental"),)), is_tried=False
)


class WrongKey(NamedTuple):
    run: KeyRun
    draws: bool
    """The file draws its accidentals."""


class KeyMismatch(Rule):
    """A run of notes lacks its signs, and one other key explains them all.

    **Wrong:** Under four sharps, measure after measure has F, C, G and D with no `<alter>` and no natural.
    The rule also marks a `<key-octave>` for a sign that its key does not have.

    **Right:** A `<key>` with no sharps where those measures begin.

    **Why:** A key signature is wrong, or a change of key is lost. There is one finding for the run, in all parts
    that share it, in the place of an `accidental-missing` for each note. A transposing part whose notes are
    transposed, and whose key is that of the parts in concert pitch, gets an `info`.

    **Exceptions:** Fewer than three such notes, or fewer than three measures if the stated key then comes back.
    Horns, trumpets and timpani with no key, and any part with no key that has all its signs. Files that do not draw
    their accidentals get only the `info`.
    """

    name = "key-mismatch"
    severity = Severity.WARNING
    example = Example(
        wrong="d1 k4 2/4 F5:1:quarter C5:1:quarter | G5:1:quarter D5:1:quarter | B4:1:quarter Bb4:1:quarter!",
        right="d1 k0 2/4 F5:1:quarter C5:1:quarter | G5:1:quarter D5:1:quarter | B4:1:quarter Bb4:1:quarter!",
    )

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> list[RawFinding]:
        found = []
        for item, sign, _, _ in measure.signs:
            for path, number, signs in sign.stray_octaves if type(sign) is Attributes else ():
                message = f"This sets the octave of sign {number} of a key that has {signs or 'none'}."
                found.append(RawFinding(self, message, Place(item, path)))
        return found

    def of_run(self, wrong: WrongKey, measure: Spelling, is_stated: bool) -> RawFinding:
        """Make the finding for a run of notes.

        `measure` is the one with the key if that `is_stated` wrongly, and else that of the run's first note.
        """
        run = wrong.run
        stated, other = _name(run.stated), _name(_nearest_first(run)[0])
        item = measure.statement if is_stated else min(explained(run, measure), default=None)
        place = Place() if item is None else Place(item, "key" if is_stated else "pitch")
        if run.in_concert_key:
            message = f"This part transposes, but has the concert key of {stated}. Its notes suit {other}."
            return RawFinding(self, message, place, detail=wrong, is_hint=True)
        message = f"From here on, {run.notes} notes lack their signs under a key of {stated}, but suit a key of {other}. "
        message += "This key may be wrong." if is_stated else "A change of key may be missing."
        return RawFinding(self, message, place, detail=wrong)

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        if finding.detail is None:
            stray = site.editor.item(finding.place.item or 0).nearest(finding.place.path)
            yield Fix("Remove the <key-octave>", site.editor.remove(stray), _UNPLACE)
            return
        wrong: WrongKey = finding.detail
        run = wrong.run
        start = run.earliest if run.from_start else _section(site, range(run.earliest, run.first + 1))
        stop = _section(site, range(run.last + 1, run.stop + 1)) if run.returns else run.stop
        keys, elsewhere = _nearest_first(run), _keys_of_others(_at(site, run.first), run)
        keys.sort(key=lambda fifths: fifths not in elsewhere)
        is_clear = keys[0] in elsewhere or (len(keys) == 1 and run.notes >= _MANY_NOTES and not run.returns)
        # A program that knows no <alter> leaves every note natural, under a key that is right.
        lacks_alters = run.from_start and 0 in keys and 0 not in elsewhere
        case = (
            "only one fits" if is_clear and not lacks_alters and not run.in_concert_key else "the likeliest"
        )
        where = f" in {len(run.parts)} parts" * (len(run.parts) > 1)
        back = (
            f", and return to {_name(run.stated)} in {measure_name(_at(site, stop))}" if run.returns else ""
        )
        for rank, fifths in enumerate(keys[:_MOST_KEYS]):
            title = f"Set the key to {_name(fifths)}"
            if not run.from_start:
                title = f"Add a key of {_name(fifths)} in {measure_name(_at(site, start))}"
            edits = FarEdits(partial(_with_key, site, wrong, fifths, range(start, stop)))
            yield Fix(title + where + back, edits, _SET.where("another" if rank else case))
        if not run.in_concert_key:
            yield Fix(
                f"Make the {run.notes} notes follow the key",
                FarEdits(partial(_each, site, run, sounding_as_read)),
                _FOLLOW.where("no note is altered" if lacks_alters else "some are altered"),
            )
            edits = FarEdits(partial(_each, site, run, with_signs))
            yield Fix(f"Draw the signs of the {run.notes} notes", edits, _DRAW)


def _name(fifths: int) -> str:
    count = abs(fifths)
    return (
        f"{count} {'sharp' if fifths > 0 else 'flat'}{'s' * (count > 1)}" if count else "no sharps or flats"
    )


def _nearest_first(run: KeyRun) -> list[int]:
    return sorted(range(run.fit.lowest, run.fit.highest + 1), key=lambda fifths: abs(fifths - run.stated))


def _at(site: Site, index: int) -> Site:
    found = site.neighbour(index - site.index)
    assert found is not None
    return found


def _keys_of_others(site: Site, run: KeyRun) -> set[int]:
    """Return the keys that the parts outside the run state, as the run's first part would write them."""
    shift = spelling_of(site.measure).shift
    others = (spelling_of(each.measure) for each in site.in_parts() if each.rank not in run.parts)
    return {shifted(fifths, shift - other.shift) for other in others for fifths in other.fits}


def _section(site: Site, indices: range) -> int:
    """Return the last of these measures that a key in another part or a special barline sets off, or else the last."""
    for index in reversed(indices):
        here, before = _at(site, index), _at(site, max(index - 1, 0))
        signs = (placed.sign for each in here.in_parts() for placed in each.measure.signs)
        if any(isinstance(sign, Attributes) and sign.keys for sign in signs):
            return index
        if any(isinstance(item, Break) and not item.at_start for item in before.measure.content.items):
            return index
    return indices[-1]


def _measures(site: Site, rank: int, indices: Iterable[int]) -> Iterator[Site]:
    measures = (_at(site.of_rank(rank), index) for index in indices)
    return (each for each in measures if not each.summary.broken)


def _each(site: Site, run: KeyRun, mend: Callable[[Site, list[Unsigned]], list[Edit]]) -> list[Edit]:
    edits: list[Edit] = []
    for rank in run.parts:
        for each in _measures(site, rank, range(run.first, run.last + 1)):
            items = explained(run, spelling := spelling_of(each.measure))
            edits += mend(each, [note for note in spelling.unsigned if note.item in items])
    return list(dict.fromkeys(edits))


def _with_key(site: Site, wrong: WrongKey, fifths: int, span: range) -> list[Edit]:
    run, edits = wrong.run, list[Edit]()
    for rank in run.parts:
        for each in _measures(site, rank, span):
            restated = _restated(each, run.stated, fifths)
            edits += restated or (_added(each, run.stated, fifths) if each.index == span.start else [])
            if run.in_concert_key and wrong.draws:
                edits += _signs_under(each, fifths)
        for each in _measures(site, rank, [span.stop] * run.returns):
            if spelling_of(each.measure).statement is None:
                edits += _added(each, run.stated, run.stated)
    return edits


def _restated(site: Site, old: int, new: int) -> list[Edit]:
    """Change the measure's own statements of the old key. One at its end is for the next measure."""
    editor, edits = site.editor, list[Edit]()
    for item, sign, onset, _ in site.measure.signs:
        if isinstance(sign, Attributes) and not onset:
            for node in editor.item(item).find_all("key/fifths"):
                edits += editor.set_text(node, str(new)) if read_number(node.value) == old else []
    return edits


def _added(site: Site, old: int, new: int) -> list[Edit]:
    """Return a key at the measure's start, for the staves that have the old one."""
    editor, context = site.editor, Staves(site.measure).at(0)
    staves = range(1, (site.measure.end.staves or 1) + 1)
    own = [staff for staff in staves if fifths_of(context.key_on(staff)) == old]
    numbers = [[]] if len(own) == len(staves) else [[("number", str(staff))] for staff in own]
    keys = [New("key", [New("fifths", str(new))], number) for number in numbers]
    for child in editor.element.children:
        if child.name == "attributes" and child.children:
            return [edit for key in keys for edit in editor.add(child, key)]
        if child.name not in ("print", "barline"):
            return editor.insert_before(child, New("attributes", keys))
    return editor.insert_first(New("attributes", keys))


def _signs_under(site: Site, fifths: int) -> list[Edit]:
    """Draw the signs that the new key calls for."""
    editor, edits = site.editor, list[Edit]()
    for event, is_due in accidentals_due(site.measure, key_of(str(fifths))):
        note = event.note
        if is_due and note.pitch and not note.accidental and (name := ACCIDENTALS.get(note.pitch.alter)):
            edits += editor.set_child(editor.item(event.index), "accidental", name)
    return edits
