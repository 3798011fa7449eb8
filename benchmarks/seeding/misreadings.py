"""Misreads a right score as optical recognition does: value and duration change together, and backups follow.

It works with lxml alone. The kinds have the shares that were counted in a misread string quartet.
"""

import random
from collections.abc import Callable, Iterator
from copy import deepcopy
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from lxml import etree

from benchmarks.notes import Element
from benchmarks.seeding.page import TYPES, redraw_beams

# Every value can then be halved and dotted.
_FINER = 4
_STEPS = "CDEFGAB"

Chord = list[Element]


class Run(NamedTuple):
    """The chords between two backups."""

    chords: list[Chord]
    backup: Element | None
    divisions: int


def _duration(element: Element) -> int:
    return int(element.findtext("duration"))


def _drop(*elements: Element) -> None:
    for element in elements:
        element.getparent().remove(element)


def _follow(run: Run, longer_by: int) -> None:
    if run.backup is not None:
        run.backup.find("duration").text = str(_duration(run.backup) + longer_by)


def _stretch(run: Run, chord: Chord, factor: Fraction) -> None:
    old = _duration(chord[0])
    _follow(run, int(old * factor) - old)
    for note in chord:
        note.find("duration").text = str(int(old * factor))


def _is_rest(chord: Chord) -> bool:
    return chord[0].find("rest") is not None


def _plain(run: Run) -> list[Chord]:
    """Those that have a value of their own, outside tuplets."""
    return [
        chord
        for chord in run.chords
        if chord[0].findtext("type") in TYPES[1:-1]
        and _duration(chord[0]) % 2 == 0
        and not chord[0].xpath("time-modification | rest[@measure] | @print-object | cue")
        and not (_is_rest(chord) and len(run.chords) == 1)
    ]


def _dot(run: Run, chord: Chord) -> None:
    _stretch(run, chord, Fraction(3, 2))
    for note in chord:
        note.find("type").addnext(etree.Element("dot"))
        _drop(*note.xpath("notations/articulations/staccato"))


def _retype(run: Run, chord: Chord, shorter: bool) -> None:
    _stretch(run, chord, Fraction(1, 2) if shorter else Fraction(2))
    name = TYPES[TYPES.index(chord[0].findtext("type")) + (1 if shorter else -1)]
    for note in chord:
        note.find("type").text = name


def false_dot(run: Run, rng: random.Random) -> bool:
    chords = [chord for chord in _plain(run) if chord[0].find("dot") is None]
    for chord in rng.sample(chords, min(len(chords), rng.choice((1, 1, 1, 1, 1, 2, 3)))):
        _dot(run, chord)
    return bool(chords)


def lost_dot(run: Run, rng: random.Random) -> bool:
    chords = [chord for chord in _plain(run) if len(chord[0].findall("dot")) == 1]
    for chord in rng.sample(chords, bool(chords)):
        _stretch(run, chord, Fraction(2, 3))
        _drop(*(dot for note in chord for dot in note.findall("dot")))
    return bool(chords)


def wrong_flag(run: Run, rng: random.Random) -> bool:
    chords = _plain(run)
    for chord in rng.sample(chords, bool(chords)):
        _retype(run, chord, rng.random() < 0.4 or chord[0].findtext("type") == "whole")
    return bool(chords)


def wrong_values(run: Run, rng: random.Random) -> bool:
    """A beam is lost or gained on neighbouring notes, or two notes go wrong each in its own way."""
    chords = [chord for chord in _plain(run) if chord[0].findtext("type") != "whole"]
    if len(chords) < 2:
        return False
    if rng.random() < 0.4:
        return wrong_flag(run, rng) and rng.choice((false_dot, wrong_flag))(run, rng)
    first, shorter = rng.randrange(len(chords) - 1), rng.random() < 0.4
    for chord in chords[first : first + rng.choice((2, 2, 3, 4))]:
        _retype(run, chord, shorter)
    return True


def _lose(rest: bool) -> Callable[[Run, random.Random], bool]:
    def lose(run: Run, rng: random.Random) -> bool:
        chords = [chord for chord in _plain(run) if _is_rest(chord) == rest and len(run.chords) > 1]
        for chord in rng.sample(chords, bool(chords)):
            _follow(run, -_duration(chord[0]))
            run.chords.remove(chord)
            _drop(*chord)
        return bool(chords)

    return lose


def _step(pitch: Element, by: int) -> None:
    place = 7 * int(pitch.findtext("octave")) + _STEPS.index(pitch.findtext("step")) + by
    pitch.find("step").text, pitch.find("octave").text = _STEPS[place % 7], str(place // 7)
    _drop(*pitch.findall("alter"), *pitch.getparent().findall("accidental"))


def _add(rest: bool) -> Callable[[Run, random.Random], bool]:
    def add(run: Run, rng: random.Random) -> bool:
        chords = [chord for chord in _plain(run) if rest or chord[0].find("pitch") is not None]
        if not chords:
            return False
        chord = rng.choice(chords)
        new = deepcopy(chord[0])
        _drop(*new.xpath("tie | dot | accidental | beam | notations | lyric"))
        if rest or rng.random() < 0.4:
            new.find("type").text = rng.choice(("quarter", "eighth", "eighth", "16th"))
        new.find("duration").text = str(run.divisions * 8 >> TYPES.index(new.findtext("type")))
        if rest:
            _drop(*new.xpath("pitch | unpitched | rest | stem | notehead"))
            new.insert(0, etree.Element("rest"))
        else:
            _step(new.find("pitch"), rng.choice((-4, -3, -2, -1, 0, 0, 1, 2, 3, 4)))
        before = rng.random() < 0.3
        if x := new.attrib.pop("default-x", None):
            if not rest or rng.random() < 0.5:
                new.set("default-x", f"{float(x) + rng.uniform(6, 24) * (-1 if before else 1):.2f}")
        chord[0].addprevious(new) if before else chord[-1].addnext(new)
        run.chords.insert(run.chords.index(chord) + (not before), [new])
        _follow(run, _duration(new))
        return True

    return add


def _tuplets(run: Run) -> Iterator[list[Chord]]:
    group: list[Chord] = []
    for chord in run.chords:
        ends = chord[0].xpath("notations/tuplet/@type")
        group = [chord] if ends == ["start"] else [*group, chord] if group else []
        if ends == ["stop"] and group:
            yield group
            group = []


def lost_tuplet(run: Run, rng: random.Random) -> bool:
    def factor(chord: Chord) -> Fraction:
        actual, normal = (int(chord[0].findtext(f"*/{name}-notes") or 1) for name in ("actual", "normal"))
        return Fraction(actual, normal)

    groups = [g for g in _tuplets(run) if all((_duration(c[0]) * factor(c)).denominator == 1 for c in g)]
    for group in groups if rng.random() < 0.3 else rng.sample(groups, bool(groups)):
        for chord in group:
            _stretch(run, chord, factor(chord))
            _drop(*(each for note in chord for each in note.xpath("time-modification | notations/tuplet")))
    return bool(groups)


def wrong_voices(run: Run, rng: random.Random) -> bool:
    """Two voices of a staff get one number or run on without a backup, or a chord is read as two."""
    following = run.backup.xpath("following-sibling::note[1]") if run.backup is not None else []
    last = run.chords[-1][0]
    if following and following[0].findtext("staff") == last.findtext("staff") and rng.random() < 0.7:
        if rng.random() < 0.4:
            _drop(run.backup)
            return True
        for voice in run.backup.xpath(
            "following-sibling::note/voice[.=$v]", v=following[0].findtext("voice") or ""
        ):
            voice.text = last.findtext("voice")
        return True
    chords = [chord for chord in _plain(run) if len(chord) > 1]
    for chord in rng.sample(chords, bool(chords)):
        _drop(rng.choice(chord[1:]).find("chord"))
        _follow(run, _duration(chord[0]))
    return bool(chords)


def garbled(run: Run, rng: random.Random) -> bool:
    """Beyond the search: notes are lost, and others have wrong values and pitches."""
    if len(_plain(run)) < 3:
        return False
    for misread in rng.sample(
        (_lose(False), _lose(False), _add(True), _add(False), wrong_flag, false_dot), 3
    ):
        misread(run, rng)
    for pitch in (note.find("pitch") for chord in run.chords for note in chord):
        if pitch is not None and rng.random() < 0.2:
            _step(pitch, rng.choice((-1, 1)))
    return True


KINDS: dict[str, tuple[Callable[[Run, random.Random], bool], int]] = {
    "lost note": (_lose(False), 8),
    "lost rest": (_lose(True), 8),
    "extra note": (_add(False), 7),
    "extra rest": (_add(True), 8),
    "false dot": (false_dot, 31),
    "wrong flag or head": (wrong_flag, 17),
    "several wrong values": (wrong_values, 8),
    "voices": (wrong_voices, 7),
    "lost dot": (lost_dot, 5),
    "lost tuplet mark": (lost_tuplet, 2),
}
_GARBLED_SHARE, _TWICE_SHARE = 0.15, 0.2


def _runs(measure: Element, divisions: int) -> list[Run]:
    runs = [Run([], None, divisions)]
    for child in measure.xpath("note[duration] | backup"):
        if child.tag == "backup":
            runs[-1:] = [runs[-1]._replace(backup=child), Run([], None, divisions)]
        elif child.find("chord") is not None and runs[-1].chords:
            runs[-1].chords[-1].append(child)
        else:
            runs[-1].chords.append([child])
    return [run for run in runs if run.chords]


def _misread(measure: Element, divisions: int, rng: random.Random, kind: str) -> bool:
    runs = _runs(measure, divisions)
    misread = garbled if kind == "garbled" else KINDS[kind][0]
    return any(misread(run, rng) for run in rng.sample(runs, len(runs)))


def refine(root: Element) -> bool:
    """Multiply all that is counted in divisions. False for a score that counts in decimals."""
    counts = root.xpath("//divisions | //duration | //offset")
    if not all((count.text or "").strip().lstrip("-").isdigit() for count in counts):
        return False
    for count in counts:
        count.text = str(int(count.text) * _FINER)
    return True


def misread(
    root: Element, sound: set[tuple[int, int]], rng: random.Random, mixed: bool, redraw: bool = True
) -> dict[tuple[int, int], str]:
    """Misread some of the `sound` measures, given by part and index, and return the kind of each.

    Single misreadings are in a tenth of them. Mixed ones are in up to a quarter, some with two, some garbled.
    Without `redraw` the beams stay as they were, and so betray a wrong flag.
    """
    measures: dict[tuple[int, int], tuple[Element, int]] = {}
    for p, part in enumerate(root.iterfind("part")):
        divisions = _FINER
        for m, measure in enumerate(part.iterfind("measure")):
            declared = [int(text) for text in measure.xpath("attributes/divisions/text()")]
            divisions = declared[-1] if declared else divisions
            if (p, m) in sound and len(declared) < 2:
                measures[p, m] = measure, divisions
    free = rng.sample(sorted(measures), len(measures))
    count = round(len(free) * (rng.uniform(0.1, 0.25) if mixed else 0.1))
    made = {}
    for kind in rng.choices(list(KINDS), [share for _, share in KINDS.values()], k=count):
        kind = "garbled" if mixed and rng.random() < _GARBLED_SHARE else kind
        # The kind is drawn first, so that each has its share although most measures have no dot to lose.
        if place := next((at for at in free if _misread(*measures[at], rng, kind)), None):
            free.remove(place)
            if mixed and kind != "garbled" and rng.random() < _TWICE_SHARE:
                second = rng.choices(list(KINDS), [share for _, share in KINDS.values()])[0]
                kind = "two kinds" if _misread(*measures[place], rng, second) else kind
            made[place] = kind
            for run in _runs(*measures[place]) if redraw else ():
                for _, voice in groupby(run.chords, key=lambda chord: chord[0].findtext("voice")):
                    redraw_beams([chord[0] for chord in voice])
    return made
