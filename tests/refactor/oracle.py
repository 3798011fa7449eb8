"""What each edit may change, judged on notes that are read with lxml alone."""

import re
from collections import Counter
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from lxml import etree

from benchmarks.notes import parse

_SEMITONES = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
_FACTORS = {"halve": Fraction(1, 2), "double": 2, "grace": 0, "joinChord": 1}


class Note(NamedTuple):
    """Times are in quarters. A rest has no height."""

    measure: int
    onset: Fraction
    length: Fraction
    height: Fraction | None
    degree: int | None
    voice: str
    staff: str
    signs: tuple
    """The key, meter and clef under which it stands."""


class Bar(NamedTuple):
    notes: list[Note]
    """In the order of the file."""
    heads: list[int]
    """For each, the place of the first note of its chord."""
    tied: list[Note]
    length: Fraction


def read(text):
    """The measures of each part of a partwise score."""
    parts = []
    for part in parse(text).iterfind("part"):
        state, bars = (Fraction(1), ()), []
        for index, measure in enumerate(part.iterfind("measure")):
            bar, state = _bar(etree.tostring(measure, with_tail=False), index, state)
            bars.append(bar)
        parts.append(bars)
    return parts


@lru_cache(maxsize=4096)
def _bar(xml, index, state):
    divisions, signs = state[0], dict(state[1])
    cursor = onset = end = Fraction(0)
    notes, heads, tied, voice = [], [], [], ""
    for child in etree.fromstring(xml).iterchildren("attributes", "note", "backup", "forward"):
        length = Fraction((child.findtext("duration") or "0").strip()) / divisions
        if child.tag == "attributes":
            divisions = Fraction((child.findtext("divisions") or "").strip() or divisions)
            for sign in child.iterchildren("key", "time", "clef"):
                for staff in (
                    [sign.get("number") or "1"] if sign.get("number") or sign.tag == "clef" else "1234"
                ):
                    signs[sign.tag, staff] = "".join("".join(sign.itertext()).split())
        elif child.tag != "note":
            cursor += length if child.tag == "forward" else -length
        else:
            heads.append(heads[-1] if child.find("chord") is not None else len(notes))
            if child.find("chord") is None:
                onset, cursor = cursor, cursor + length
                voice = (child.findtext("voice") or "").strip()
            staff = (child.findtext("staff") or "1").strip()
            under = tuple(signs.get((name, staff), _default(name, staff)) for name in ("key", "time", "clef"))
            notes.append(Note(index, onset, length, *_pitch(child), voice, staff, under))
            tied.extend(notes[-1:] if child.xpath("tie|notations/tied") else ())
        end = max(end, cursor)
    return Bar(notes, heads, tied, end), (divisions, tuple(sorted(signs.items())))


def _default(name, staff):
    return {"key": "0", "clef": "F4" if staff == "2" else "G2"}.get(name)


def _pitch(note):
    if note.find("rest") is not None:
        return None, None
    if note.find("pitch") is None:
        return Fraction(-1), -1
    step, octave = note.findtext("pitch/step").strip(), int(note.findtext("pitch/octave"))
    alter = Fraction((note.findtext("pitch/alter") or "0").strip())
    return 12 * (octave + 1) + _SEMITONES[step] + alter, 7 * octave + "CDEFGAB".index(step)


def _sounding(bars):
    return [note for bar in bars for note in bar.notes if note.height is not None]


def _plain(notes):
    """A clef holds from its place in the file, so a note that moves there may come under another."""
    return Counter(note._replace(signs=()) for note in notes)


def judge(name, title, before, after, part, at, selected):
    """`selected` is a slice of the notes in one measure of a part."""
    bar = before[part][at]
    if name.endswith(("Measure", "Measures", "MeasureAfter", "MeasureBefore", "Divisions")):
        for old, new in zip(before, after, strict=True):
            _judge_measures(name, old, new, at)
        return
    assert before[:part] + before[part + 1 :] == after[:part] + after[part + 1 :]
    old, new = before[part], after[part]
    assert len(old) == len(new)
    assert all(was.length <= now.length for was, now in zip(old, new, strict=True))
    was, now = _plain(_sounding(old)), _plain(_sounding(new))
    gone, come = list((was - now).elements()), list((now - was).elements())
    named = [note._replace(signs=()) for note in bar.notes[selected]]
    whole = (note for note, head in zip(bar.notes, bar.heads, strict=True) if head in bar.heads[selected])
    chords = [note._replace(signs=()) for note in whole if note.height is not None]
    if name.endswith(("Up", "Down")):
        _judge_pitches(name, was, now, named, _plain(note for bar in old for note in bar.tied))
    elif name == "tie":
        assert not gone and not come
    elif name == "staff":
        sounding = [note for note in named if note.height is not None]
        assert now == was - Counter(sounding) + Counter(
            note._replace(staff=title.split()[-1]) for note in sounding
        )
    elif name == "voice":
        assert Counter(come) == Counter(note._replace(voice=title.split()[-1]) for note in gone)
        assert Counter(note for note in gone if note.length) == Counter(
            note for note in chords if note.length
        )
    elif name == "rest" and any(note.height is not None for note in named):
        assert not come and Counter(gone) == Counter(chords)
    elif name == "rest":
        assert not gone and [note.onset for note in sorted(come)] == [
            n.onset for n in sorted(named) if n.length
        ]
    else:
        _judge_times(name, title, was, now, chords, named)


def _judge_pitches(name, was, now, named, tied):
    """Each named note moves, and no other unless a tie holds it."""
    sign = 1 if name.endswith("Up") else -1
    field, by = {"step": ("degree", 1), "semitone": ("height", 1), "octave": ("height", 12)}[
        re.match("[a-z]+", name)[0]
    ]

    def seen(note, moved=0):
        return note.measure, note.onset, note.length, note.voice, note.staff, getattr(note, field) + moved

    named = Counter(note for note in named if note.height not in (None, -1))
    expected = Counter(map(seen, (was - named).elements())) + Counter(
        seen(n, sign * by) for n in named.elements()
    )
    found = Counter(map(seen, now.elements()))
    heights = {note.height for note in named if note in tied}
    held = [note for note in (tied - named).elements() if note.height in heights]
    assert expected - found <= Counter(map(seen, held))
    assert found - expected <= Counter(seen(note, sign * by) for note in held) or field == "degree"
    assert found.total() == expected.total()


def _judge_times(name, title, was, now, chords, named):
    def sounds(notes):
        return Counter((note.measure, note.height, note.voice, note.staff) for note in notes.elements())

    assert sounds(was) == sounds(now)
    others = list((was - Counter(chords) - now).elements())
    starts = {}
    for note in named:
        starts.setdefault((note.measure, note.voice), note.onset)
    assert all((note.measure, note.voice) in starts for note in others)
    if name == "tuplet" and title.startswith("Dissolve"):
        # Only notes of tuplets change, and none is left with a length that is not plain.
        assert all(
            note.length.denominator & note.length.denominator - 1
            or not note.length
            or "half" in title
            or _is_dotted(note)
            for note in others
        )
        return
    pushed = re.search(r"the next (\d*) ?notes? later", title)
    allowed = int(pushed[1] or 1) if pushed else int("the next note into" in title)
    assert len({(note.measure, note.onset, note.voice) for note in others if note.length}) <= allowed
    assert all(note.onset >= starts[note.measure, note.voice] for note in others)
    new = now - (was - Counter(chords) - Counter(others))
    lengths = Counter((note.height, note.length) for note in new.elements())
    if name in _FACTORS:
        expected = [(note.height, note.length * _FACTORS[name]) for note in chords]
        assert lengths == Counter(expected + [(note.height, note.length) for note in others])
    elif name in ("dot", "undot", "tuplet") and any(note.length for note in chords):
        grown = sum(note.length for note in new.elements()) - sum(note.length for note in chords + others)
        assert grown > 0 if name == "dot" else grown < 0 or any(note.height is None for note in named)
    if name == "joinChord":
        assert len({(note.onset, note.voice) for note in new}) == len(starts)
    if name == "splitChord":
        assert len({note.onset for note in new if note.length}) == len(chords)


def _is_dotted(note):
    """As in a duplet, or a dotted note of a triplet."""
    return note.length.numerator % 3 == 0 or note.length.numerator == 1


def _timeline(bars):
    """For each voice and height, when it sounds."""
    start, changes = 0, Counter()
    for bar in bars:
        for note in _sounding([bar]):
            key = note.height, note.voice, note.staff
            changes[key, start + note.onset] += 1
            changes[key, start + note.onset + note.length] -= 1
            changes[key, start + note.onset, "grace"] += not note.length
        start += bar.length
    return {key: count for key, count in changes.items() if count}


def _judge_measures(name, old, new, at):
    def music(bars):
        return [[note._replace(measure=0) for note in _sounding([bar])] for bar in bars]

    was, now = music(old), music(new)
    if name in ("splitMeasure", "joinMeasures"):
        stops = (at + 1, at + 2) if name == "splitMeasure" else (at + 2, at + 1)
        assert (was[:at], was[stops[0] :]) == (now[:at], now[stops[1] :])
        if all(bar.length for bar in old[at : stops[0]]):
            assert _timeline(old[at : stops[0]]) == _timeline(new[at : stops[1]])
        return
    changed = {
        "insertMeasureBefore": [[], was[at]],
        "insertMeasureAfter": [was[at], []],
        "duplicateMeasure": [was[at]] * 2,
        "deleteMeasure": [],
    }
    assert now == was[:at] + changed.get(name, [was[at]]) + was[at + 1 :]
