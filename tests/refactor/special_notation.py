"""Random scores in special notation, each kind with what must hold after any edit. They are read with lxml alone."""

from collections import Counter
from fractions import Fraction
from itertools import count, groupby
from typing import NamedTuple

from lxml import etree

from tests.properties.generated import BEATS
from tests.scores import score

_SEMITONES = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
_SPELLINGS = ["C0", "C1", "D0", "E-1", "E0", "F0", "F1", "G0", "G1", "A0", "B-1", "B0"]
_OF_MEASURES = ("insertMeasureAfter", "insertMeasureBefore", "duplicateMeasure", "deleteMeasure")
_HALF = [(24, "half")]


class Heard(NamedTuple):
    """A child of a measure. Times are in quarters, from the start of the part."""

    element: etree._Element
    measure: int
    time: Fraction
    length: Fraction
    unit: Fraction

    def text(self, path):
        return self.element.findtext(path)

    def has(self, path):
        return self.element.find(path) is not None

    @property
    def height(self):
        octave, alter = int(self.text("pitch/octave")), Fraction(self.text("pitch/alter") or 0)
        return 12 * (octave + 1) + _SEMITONES[self.text("pitch/step")] + alter


def walk(text, *tags):
    start, unit, found = Fraction(0), None, []
    for index, measure in enumerate(etree.fromstring(text.encode()).iterfind("part/measure")):
        cursor = onset = end = start
        for child in measure:
            unit = 1 / Fraction(child.findtext("divisions")) if child.findtext("divisions") else unit
            length = Fraction(child.findtext("duration") or 0) * (unit or 0)
            if child.find("chord") is None:
                onset = cursor
                cursor += {"note": length, "forward": length, "backup": -length}.get(child.tag, 0)
            found += [Heard(child, index, onset, length, unit)] * (child.tag in tags)
            end = max(end, cursor)
        start = end
    return found


def _pitch(step, alter, octave):
    return f"<pitch><step>{step}</step>{f'<alter>{alter}</alter>' * bool(alter)}<octave>{octave}</octave></pitch>"


def _measure(random, sound, voices=1):
    """Two beats. `sound` gives what stands before a note, its pitch, and what stands after its duration and type."""
    words = []
    for voice in range(1, voices + 1):
        words += ["<24"] * (voice > 1)
        for length, value in _HALF if random.random() < 0.3 else random.choice(BEATS) + random.choice(BEATS):
            word = score(f"v{voice} r:{length}:{value}").split("<note>")[1].split("</note>")[0]
            if random.random() < 0.3:
                words.append(f"{{<note>{word}</note>}}")
                continue
            lead, pitch, player, accidental, drawn = sound(voice, length)
            word = word.replace("<rest/>", pitch).replace("<voice>", f"{player}<voice>")
            body, _, brackets = word.partition("<notations>")
            body, sign, ratio = body.partition("<time-modification>")
            tail = f"{drawn}{'<notations>' * bool(brackets)}{brackets}"
            colour = f"#{random.randrange(2**24):06X}"
            words.append(f'{{{lead}<note color="{colour}">{body}{accidental}{sign}{ratio}{tail}</note>}}')
    return " ".join(words)


def _piece(random, attributes, sound, voices=1):
    measures = [_measure(random, sound, voices) for _ in range(3)]
    return score(
        f"d12 2/4 {f'{{<attributes>{attributes}</attributes>}}' * bool(attributes)} {' | '.join(measures)}"
    )


def _plain(random, lead=lambda length: ""):
    return lambda voice, length: (lead(length), _pitch(random.choice("CDEFG"), 0, 6 - voice), "", "", "")


def _tablature(random):
    tuning = random.choice(["E2 A2 D3 G3 B3 E4", "D2 A2 D3 G3 A3 D4", "E1 A1 D2 G2", "G4 C4 E4 A4"]).split()
    capo = random.choice([0, 0, 2, 5])
    lines = "".join(
        f'<staff-tuning line="{line}"><tuning-step>{step}</tuning-step><tuning-octave>{octave}</tuning-octave></staff-tuning>'
        for line, (step, octave) in enumerate(tuning, 1)
    )
    details = f"<staff-lines>{len(tuning)}</staff-lines>{lines}{f'<capo>{capo}</capo>' * bool(capo)}"

    def sound(voice, _):
        string, fret = 2 * voice - random.randrange(2), random.choice([0, 0, 1, 3, 7, 15])
        step, octave = tuning[-string]
        height = 12 * int(octave) + _SEMITONES[step] + capo + fret
        spelt = _SPELLINGS[height % 12]
        stop = f"<notations><technical><string>{string}</string><fret>{fret}</fret></technical></notations>"
        return "", _pitch(spelt[0], int(spelt[1:]), height // 12), "", "", stop

    return _piece(random, f"<clef><sign>TAB</sign></clef><staff-details>{details}</staff-details>", sound, 2)


def _is_playable(name, before, after, at):
    details = etree.fromstring(after.encode()).find(".//staff-details")
    strings = [
        12 * (int(line.findtext("tuning-octave")) + 1) + _SEMITONES[line.findtext("tuning-step")]
        for line in details.iterfind("staff-tuning")
    ]
    plucked, held = {}, {}
    for note in sorted(
        (each for each in walk(after, "note") if each.has("pitch")), key=lambda each: each.time
    ):
        string, fret = int(note.text(".//string")), int(note.text(".//fret"))
        assert 0 <= fret <= 24 and 0 < string <= len(strings) and not note.has("accidental")
        assert strings[-string] + int(details.findtext("capo") or 0) + fret == note.height
        assert not note.length or plucked.setdefault((note.time, string), fret) == fret
        assert not note.has("tie[@type='stop']") or held[note.time, string] == fret
        held[note.time + note.length, string] = fret


_KIT = {"crash": ("A", 5, "x"), "snare": ("C", 5, None), "stick": ("C", 5, "x"), "kick": ("F", 4, None)}


def _drums(random):
    def sound(voice, _):
        name = "kick" if voice > 1 else random.choice(list(_KIT)[:3])
        step, octave, head = _KIT[name]
        place = f"<unpitched><display-step>{step}</display-step><display-octave>{octave}</display-octave></unpitched>"
        return "", place, f'<instrument id="{name}"/>', "", f"<notehead>{head}</notehead>" * bool(head)

    kit = "".join(
        f'<score-instrument id="{name}"><instrument-name>{name}</instrument-name></score-instrument>'
        for name in _KIT
    )
    text = _piece(random, "<clef><sign>percussion</sign></clef>", sound, 2)
    return text.replace("</score-part>", f"{kit}</score-part>")


def _keeps_its_drums(name, before, after, at):
    struck = {}
    notes = [each for each in walk(after, "note") if not each.has("rest")]
    for note in sorted(notes, key=lambda each: each.time) if "<unpitched" in before else ():
        drum = note.element.find("instrument").get("id")
        assert _KIT[drum] == (
            note.text(".//display-step"),
            int(note.text(".//display-octave")),
            note.text("notehead"),
        )
        assert not note.has("tie[@type='stop']") or struck[note.time, drum]
        struck[note.time + note.length, drum] = True


def _figured_bass(random):
    numbers = count(1)

    def figures(length):
        shares = random.choice([[], [], [None], [length], [length // 2, length - length // 2]])
        return "".join(
            f"<figured-bass><figure><figure-number>{next(numbers)}</figure-number></figure>"
            f"{f'<duration>{share}</duration>' * bool(share)}</figured-bass>"
            for share in shares
        )

    return _piece(random, "", _plain(random, figures))


def _figured(text):
    """For each figure, the colours of its chord. Figures with durations must not outlast it."""
    owners, waiting, colours = [], [], set()
    for each in walk(text, "figured-bass", "note"):
        if each.element.tag == "figured-bass":
            assert (each.length / each.unit).denominator == 1
            waiting.append(each)
        elif each.has("chord"):
            colours.add(each.element.get("color"))
        elif each.has("grace"):
            colours = set()
        else:
            colours = {each.element.get("color"), *["rest"] * each.has("rest")}
            assert (
                sum(figure.length for figure in waiting) in (0, each.length)
                or each.has("tie")
                or "rest" in colours
            )
            assert all(figure.measure == each.measure for figure in waiting)
            owners += [
                (figure.text(".//figure-number"), colours) for figure in waiting if figure.has("figure/*")
            ]
            waiting = []
    assert not waiting
    return sorted(owners, key=lambda pair: int(pair[0]))


def _figures_follow(name, before, after, at):
    old, new = _figured(before), _figured(after)
    if name not in _OF_MEASURES:
        assert [number for number, _ in old] == [number for number, _ in new]
        for number, colours in new:
            assert "rest" in colours or any(colours & was for other, was in old if other == number)


def _chord_symbols(random):
    numbers = count(1)

    def symbols(length):
        offset = f"<offset>{random.randrange(length)}</offset>" * (random.random() < 0.6)
        symbol = f'<harmony><function>V</function><kind text="{next(numbers)}">major</kind>{offset}</harmony>'
        words = (
            f"<direction><direction-type><words>{next(numbers)}</words></direction-type>{offset}</direction>"
        )
        return random.choice(["", symbol, symbol, words])

    return _piece(random, "", _plain(random, symbols), random.choice([1, 2]))


def _symbols_keep_their_beat(name, before, after, at):
    def placed(text, tag):
        return Counter(
            (each.element.find("kind").get("text") if tag == "harmony" else each.text(".//words"), time)
            for each in walk(text, tag)
            for time in [each.time + int(each.text("offset") or 0) * each.unit]
        )

    if name not in _OF_MEASURES:
        assert placed(after, "harmony") == placed(before, "harmony")
        old, new = placed(before, "direction"), placed(after, "direction")
        assert sorted(words for words, _ in old.elements()) == sorted(words for words, _ in new.elements())
        assert old == new or name in ("halve", "double", "dot", "undot", "tuplet", "joinChord", "splitChord")


_MAKAM = {"B": ("-0.2264", "quarter-flat"), "F": ("0.9057", "sharp"), "E": ("-0.5", "slash-flat")}


def _microtones(random):
    def sound(voice, _):
        step = random.choice("ABEF")
        return "", _pitch(step, _MAKAM.get(step, [0])[0], 4), "", "", ""

    steps = "".join(
        f"<key-step>{step}</key-step><key-alter>{alter}</key-alter><key-accidental>{sign}</key-accidental>"
        for step, (alter, sign) in _MAKAM.items()
    )
    return _piece(random, f"<key>{steps}</key>", sound)


def _reads_as_it_sounds(name, before, after, at):
    def in_key(note):
        return Fraction(_MAKAM.get(note.text("pitch/step"), [0])[0])

    signs, old = {Fraction(alter): sign for alter, sign in _MAKAM.values()}, walk(before, "note")
    notes = walk(after, "note")
    for _, measure in groupby((note for note in notes if note.has("pitch")), lambda note: note.measure):
        in_force = {}
        for note in sorted(measure, key=lambda note: (note.time, bool(note.length))):
            line, alter = (
                (note.text("pitch/step"), note.text("pitch/octave")),
                Fraction(note.text(".//alter") or 0),
            )
            if not note.has("tie[@type='stop']"):
                assert note.has("accidental") or alter == in_force.get(line, in_key(note))
                in_force[line] = alter
            assert note.text("accidental") in (None, signs.get(alter, note.text("accidental")))
    for was, now in zip(old, notes, strict=True) if name.startswith("step") else ():
        if was.text("pitch/step") != now.text("pitch/step"):
            assert Fraction(now.text("pitch/alter") or 0) == in_key(now)


def _measure_repeats(random):
    period, is_blank = random.choice([1, 1, 2]), random.random() < 0.4
    models = [_measure(random, _plain(random)) for _ in range(period)]
    blank = '{<note><rest measure="yes"/><duration>24</duration><voice>1</voice></note>}'
    repeated = ([blank] * period if is_blank else models) * random.choice([1, 2])
    sign = '{{<attributes><measure-style><measure-repeat type="{}">{}</measure-repeat></measure-style></attributes>}}'
    last = f"{sign.format('stop', '')} {_measure(random, _plain(random))}"
    repeated[0] = f"{sign.format('start', period)} {repeated[0]}"
    return score("d12 2/4 " + " | ".join([*models, *repeated, last]))


def _played(text):
    """For each measure, the period of its sign, and the notes that a reader plays. Written ones must be those."""
    measures, period = [], 0
    for index, children in groupby(walk(text, "note", "attributes", "forward"), lambda each: each.measure):
        children = list(children)
        start = min(each.time for each in children)
        for each in (each for each in children if each.has(".//measure-repeat")):
            sign = each.element.find(".//measure-repeat")
            assert each.time == start and (period or sign.get("type") == "start")
            period = int(sign.text) if sign.get("type") == "start" else 0
        notes = sorted(
            (each.time - start, each.length, each.height) for each in children if each.has("pitch")
        )
        assert period <= index and (not period or notes in ([], measures[-period][1]))
        measures.append((period, measures[-period][1] if period else notes))
    assert all(not period or len(list(run)) % period == 0 for period, run in groupby(p for p, _ in measures))
    return measures


def _signs_stay_true(name, before, after, at):
    old, new = _played(before), _played(after)
    was, now = ([notes for _, notes in each] for each in (old, new))
    changed = {
        "insertMeasureBefore": [[], was[at]],
        "insertMeasureAfter": [was[at], []],
        "duplicateMeasure": [was[at]] * 2,
        "deleteMeasure": [],
    }
    if name in changed:
        assert now == was[:at] + changed[name] + was[at + 1 :]
    elif name == "splitMeasure":
        assert (now[:at], now[at + 2 :]) == (was[:at], was[at + 1 :])
    elif name == "joinMeasures":
        assert (now[:at], now[at + 1 :]) == (was[:at], was[at + 2 :])
    elif "<tie" not in before + after:
        following = {at}
        following.update(index for index, (period, _) in enumerate(old) if index - period in following)
        assert all(
            a == b for index, (a, b) in enumerate(zip(was, now, strict=True)) if index not in following
        )
        assert old[at][0] or [period for period, _ in old] == [period for period, _ in new]
    return True


KINDS = {
    "tablature": (_tablature, _is_playable),
    "drums": (_drums, _keeps_its_drums),
    "figured bass": (_figured_bass, _figures_follow),
    "chord symbols": (_chord_symbols, _symbols_keep_their_beat),
    "microtones": (_microtones, _reads_as_it_sounds),
    "measure repeats": (_measure_repeats, _signs_stay_true),
}
