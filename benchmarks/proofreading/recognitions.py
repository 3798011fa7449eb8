"""Seeds a right score with what optical recognition gets wrong: notes, measures, keys, clefs and meters."""

from copy import deepcopy
from random import Random

from lxml import etree

from benchmarks.notes import Element, parse

_SCALE, _SHARPS = "CDEFGAB", "FCGDAEB"
_SHORTER = {"half": "quarter", "quarter": "eighth", "eighth": "16th"}
_RUN, _APART = 5, 11


def text_of(root: Element) -> str:
    return etree.tostring(root, encoding="unicode")


def as_recognised(root: Element) -> Element:
    for software in root.iterfind("identification/encoding/software"):
        software.text = "Audiveris"
    return root


def misread(text: str, share: float, random: Random, only_lengths: bool = False) -> Element:
    """Give this share of the measures one or two wrong notes."""
    root = parse(text)
    slips = [_longer] if only_lengths else [_other_step, _other_step, _lost, _shorter, _lost_sign]
    for measure in root.iterfind("part/measure"):
        for _ in range(random.choice((1, 2)) if random.random() < share else 0):
            notes = measure.xpath("note[pitch and duration and type and not(chord or time-modification)]")
            notes = [note for note in notes if not note.xpath("following-sibling::note[1]/chord")]
            if notes and measure.find("backup") is None:
                random.choice(slips)(random.choice(notes), random)
    return root


def _move(note: Element, steps: int) -> None:
    octave, step = divmod(
        7 * int(note.findtext("pitch/octave")) + _SCALE.index(note.findtext("pitch/step")) + steps, 7
    )
    note.find("pitch/step").text, note.find("pitch/octave").text = _SCALE[step], str(octave)


def _other_step(note: Element, random: Random) -> None:
    _move(note, random.choice((-2, -1, 1, 2)))
    _lost_sign(note, random)


def _lost_sign(note: Element, random: Random) -> None:
    etree.strip_elements(note, "alter", "accidental")


def _pad(measure: Element, duration: int) -> None:
    measure.findall("note")[-1].addnext(
        parse(f"<note><rest/><duration>{duration}</duration><voice>1</voice></note>")
    )


def _lost(note: Element, random: Random) -> None:
    _pad(note.getparent(), int(note.findtext("duration")))
    note.getparent().remove(note)


def _shorter(note: Element, random: Random) -> None:
    if (duration := int(note.findtext("duration"))) % 2 == 0 and note.findtext("type") in _SHORTER:
        note.find("type").text, note.find("duration").text = (
            _SHORTER[note.findtext("type")],
            str(duration // 2),
        )
        _pad(note.getparent(), duration // 2)


def _longer(note: Element, random: Random) -> None:
    if longer := {short: long for long, short in _SHORTER.items()}.get(note.findtext("type")):
        note.find("type").text, note.find("duration").text = longer, str(2 * int(note.findtext("duration")))


def _plain_rows(root: Element, random: Random, length: int) -> list[int]:
    """Choose the starts of some stretches that are well apart, and in which no part sets anything."""
    rows = list(zip(*(part.findall("measure") for part in root.iterfind("part")), strict=True))
    is_plain = [not any(each.xpath("attributes|barline") for each in row) for row in rows]
    starts = range(2 + random.randrange(_APART), len(rows) - length - 2, _APART)
    return [start for start in starts if all(is_plain[start : start + length + 1])]


def lose_and_add_measures(root: Element, random: Random) -> Element:
    """A false measure repeats the one before it, or holds rests."""
    for row in reversed(_plain_rows(root, random, 1)):
        is_lost, is_silent = random.random() < 0.5, random.random() < 0.5
        for part in root.iterfind("part"):
            measure = part.findall("measure")[row]
            if is_lost:
                part.remove(measure)
                continue
            measure.addnext(copy := deepcopy(measure))
            for pitch in copy.xpath("note/pitch") if is_silent else ():
                pitch.getparent().replace(pitch, etree.Element("rest"))
    return root


def misread_signs(root: Element, random: Random) -> Element:
    """Give some stretches another key, clef or meter. The notes follow a key and a clef, and rests fill a meter."""
    for row in _plain_rows(root, random, _RUN):
        name = random.choice(("key", "clef", "time"))
        parts = root.findall("part")
        for part in parts if name == "time" else [random.choice(parts)]:
            measures = part.findall("measure")
            old = deepcopy(
                [each for measure in measures[:row] for each in measure.iterfind(f"attributes/{name}")][-1]
            )
            new = deepcopy(old)
            _misread_sign(
                new, [note for measure in measures[row : row + _RUN] for note in measure.xpath("note[pitch]")]
            )
            for measure in measures[row : row + _RUN] if name == "time" else ():
                divisions = int(measure.xpath("(preceding-sibling::measure//divisions)[last()]")[0].text)
                _pad(measure, 4 * divisions // int(new.findtext("beat-type")))
            for measure, sign in ((measures[row], new), (measures[row + _RUN], old)):
                measure.insert(0, attributes := etree.Element("attributes"))
                attributes.append(sign)
    return root


def _misread_sign(sign: Element, notes: list[Element]) -> None:
    if sign.tag == "time":
        sign.attrib.clear()
        sign.find("beats").text = str(int(sign.findtext("beats")) + 1)
    elif sign.tag == "clef":
        sign.find("line").text = str(int(sign.findtext("line")) - 1)
        for note in notes:
            _move(note, 2)
    elif (fifths := int(sign.findtext("fifths"))) != 0:
        sign.find("fifths").text = str(fifths - 1 if fifths > 0 else fifths + 1)
        for note in notes:
            if (
                note.findtext("pitch/step") == _SHARPS[fifths - (fifths > 0)]
                and note.find("accidental") is None
            ):
                etree.strip_elements(note, "alter")
