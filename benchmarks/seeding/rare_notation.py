"""Gives a right song notation that few public scores have, so that the fixes for it can be measured.

A *dressing* adds right notation, in which blind slips are then made. The slips here are those of a writing program,
which change several elements at once and so never come up blindly.
"""

from collections.abc import Callable
from copy import deepcopy
from random import Random

from lxml import etree

from benchmarks.notes import Element, parse

_MEASURES = 12
_GUITAR = ("E2", "A2", "D3", "G3", "B3", "E4")
_SEMITONES = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
_AFTER_NOTATIONS = "lyric | play | listen"


def opening(text: str) -> Element:
    """Return the first measures of a score, which are enough for a few slips."""
    root = parse(text)
    for part in root.iterfind("part"):
        del part[part.index(part.findall("measure")[:_MEASURES][-1]) + 1 :]
    return root


def _height(step: str, alter: str, octave: str) -> int:
    return 12 * int(octave) + _SEMITONES[step] + int(float(alter))


def _height_of(note: Element) -> int:
    return _height(
        note.findtext("pitch/step"), note.findtext("pitch/alter", "0"), note.findtext("pitch/octave")
    )


def _notate(note: Element, xml: str) -> None:
    later = note.xpath(_AFTER_NOTATIONS)
    note.insert(
        note.index(later[0]) if later else len(note), etree.fromstring(f"<notations>{xml}</notations>")
    )


def tablature(root: Element, rng: Random) -> None:
    """Keep one part, and give each note a free string within the first twelve frets, where there is one."""
    kept = rng.choice(root.findall("part"))
    for other in root.xpath("part[@id!=$id] | part-list/*[not(@id=$id)]", id=kept.get("id")):
        other.getparent().remove(other)
    lines = "".join(
        f'<staff-tuning line="{line}"><tuning-step>{step}</tuning-step><tuning-octave>{octave}</tuning-octave></staff-tuning>'
        for line, (step, octave) in enumerate(_GUITAR, 1)
    )
    kept.find("measure").insert(
        0, etree.fromstring(f"<attributes><staff-details>{lines}</staff-details></attributes>")
    )
    opens = {string: _height(step, "0", octave) for string, (step, octave) in enumerate(_GUITAR[::-1], 1)}
    taken: set[int] = set()
    for note in kept.xpath("measure/note[pitch]"):
        taken = set() if note.find("chord") is None else taken
        frets = {string: _height_of(note) - height for string, height in opens.items() if string not in taken}
        if playable := [string for string, fret in frets.items() if 0 <= fret <= 12]:
            taken.add(string := rng.choice(playable))
            _notate(note, f"<technical><string>{string}</string><fret>{frets[string]}</fret></technical>")


def pedal_lines(root: Element, rng: Random) -> None:
    """Hold the pedal through runs of notes of the last part's first voice, mostly changing it and sometimes lifting it."""
    direction = '<direction><direction-type><pedal type="{}" line="yes"/></direction-type></direction>'.format
    etree.strip_elements(root, "direction")
    heads = root.xpath("part[last()]/measure/note[not(chord or grace or preceding-sibling::backup)]")
    at = 0
    while (stop := at + rng.randint(2, 8)) < len(heads):
        heads[at].addprevious(etree.fromstring(direction("start")))
        heads[stop].addprevious(etree.fromstring(direction("stop")))
        at = stop + rng.choice((0, 0, 0, 2))


def instruments(root: Element, rng: Random) -> None:
    """Let the notes of the first measures name their part's instrument, as some programs do for all."""
    for entry in root.xpath("part-list/score-part[score-instrument]"):
        name = entry.find("score-instrument").get("id")
        for voice in root.xpath(
            "part[@id=$id]/measure[position() < 4]/note[pitch]/voice", id=entry.get("id")
        ):
            voice.addprevious(etree.Element("instrument", id=name))
        if rng.random() < 0.5:
            etree.strip_elements(entry, "midi-device", "midi-instrument")


def chord_brackets(root: Element, rng: Random) -> None:
    for head in root.xpath("//note[pitch and not(chord) and following-sibling::*[1][chord and pitch]]")[::4]:
        chord = [head]
        while (following := chord[-1].getnext()) is not None and following.find("chord") is not None:
            chord.append(following)
        _notate(min(chord, key=_height_of), '<non-arpeggiate type="bottom"/>')
        _notate(max(chord, key=_height_of), '<non-arpeggiate type="top"/>')


def two_endings(root: Element, rng: Random) -> None:
    """Make the last two measures a first and a second ending, in the place of any other repeats."""
    etree.strip_elements(root, "barline")
    for part in root.iterfind("part"):
        for number, measure in enumerate(part.findall("measure")[-2:], 1):
            turn = '<repeat direction="backward"/>' * (number == 1)
            measure.insert(
                0,
                etree.fromstring(
                    f'<barline location="left"><ending number="{number}" type="start"/></barline>'
                ),
            )
            measure.append(
                etree.fromstring(f'<barline><ending number="{number}" type="stop"/>{turn}</barline>')
            )


DRESSINGS: dict[Callable[[Element, Random], None], dict[str, float]] = {
    # A pitch is one value, as a fret is, though it has three elements.
    tablature: {"fret": 1, "string": 1} | dict.fromkeys(("step", "octave", "alter"), 1 / 3),
    pedal_lines: {"pedal": 1, "direction": 1},
    instruments: {"instrument": 1},
    chord_brackets: {"non-arpeggiate": 1},
    two_endings: {"ending": 1},
}
"""Each with the elements in which slips are drawn, and their shares of the draws."""


def _sign_on_a_downbeat(root: Element, rng: Random) -> Element | None:
    signs = root.xpath("part/measure[position() > 1]/direction[not(offset or preceding-sibling::note)]")
    return rng.choice(signs) if signs else None


def _length(measure: Element) -> int:
    return int(measure.xpath("sum(note[not(chord or preceding-sibling::backup)]/duration)"))


def _set_offset(sign: Element, count: int) -> None:
    offset = etree.Element("offset")
    offset.text = str(count)
    sign.findall("direction-type")[-1].addnext(offset)


def sign_in_the_next_measure(root: Element, rng: Random) -> Element | None:
    """A sign is written in the measure after its own, and reaches back with an offset."""
    if (sign := _sign_on_a_downbeat(wrong := deepcopy(root), rng)) is None:
        return None
    measure = sign.getparent()
    following = measure.xpath("following-sibling::measure[1][not(attributes/divisions)]/note[1]")
    if not following:
        return None
    _set_offset(sign, -_length(measure))
    following[0].addprevious(sign)
    return wrong


def stray_offset(root: Element, rng: Random) -> Element | None:
    """A sign that was dragged a little on the page keeps that as an offset."""
    if (sign := _sign_on_a_downbeat(wrong := deepcopy(root), rng)) is None or rng.random() < 0.5:
        return None
    _set_offset(sign, -1)
    return wrong


def verses_unnumbered(root: Element, rng: Random) -> Element | None:
    lyrics = (wrong := deepcopy(root)).xpath("part[1]//note[lyric[2]]/lyric")
    for lyric in lyrics:
        lyric.attrib.pop("number", None)
    return wrong if lyrics else None


def offset_past_the_end(root: Element, rng: Random) -> Element | None:
    """A sign that an offset takes to the end of its measure overshoots."""
    if (sign := _sign_on_a_downbeat(root, rng)) is None or rng.random() < 0.4:
        return None
    _set_offset(sign, _length(sign.getparent()))
    for offset in (wrong := deepcopy(root)).xpath(root.getroottree().getpath(sign) + "/offset"):
        offset.text = str(int(offset.text) + 1)
    return wrong


def pedal_not_lifted(root: Element, rng: Random) -> Element | None:
    """A writer leaves out the stop of a pedal line, as is usual with pedal signs."""
    pedal_lines(root, rng)
    if not (stops := (wrong := deepcopy(root)).xpath("//direction[direction-type/pedal/@type='stop']")):
        return None
    stop = rng.choice(stops)
    stop.getparent().remove(stop)
    return wrong


def fret_left_behind(root: Element, rng: Random) -> Element | None:
    """A note was moved by a step or two, and its fret was not."""
    tablature(root, rng)
    if not (frets := (wrong := deepcopy(root)).xpath("//technical/fret[. > 1]")):
        return None
    fret = rng.choice(frets)
    fret.text = str(int(fret.text) + rng.choice((-2, -1, 1, 2, 3)))
    return wrong


def stray_fret(root: Element, rng: Random) -> Element | None:
    """A writer puts a fret 0 before or after the real one, on a staff with a tuning or with none."""
    tablature(root, rng)
    etree.strip_elements(root, *["staff-details"] * (rng.random() < 0.5))
    if not (frets := (wrong := deepcopy(root)).xpath("//technical/fret[. > 0]")):
        return None
    fret = rng.choice(frets)
    rng.choice((fret.addprevious, fret.addnext))(etree.fromstring("<fret>0</fret>"))
    return wrong


def instrument_undeclared(root: Element, rng: Random) -> Element | None:
    """A writer knows no more of an instrument than its part's name, and leaves it out."""
    for entry in root.xpath("part-list/score-part[midi-instrument]")[:1]:
        for instrument in entry.iterfind("score-instrument"):
            del instrument[1:]
            instrument[0].text = entry.findtext("part-name")
        etree.strip_elements(
            (wrong := deepcopy(root)).xpath(root.getroottree().getpath(entry))[0], "score-instrument"
        )
        return wrong
    return None


def id_misnumbered(root: Element, rng: Random) -> Element | None:
    """An id or a reference in the part list has another number."""
    if not (named := (wrong := deepcopy(root)).xpath("part-list/*/*[@id]")):
        return None
    element = rng.choice(named)
    element.set("id", element.get("id") + "0")
    return wrong


def notes_name_no_instrument(root: Element, rng: Random) -> Element | None:
    """A note names another number than that of its instrument, in a part with one or with two."""
    instruments(root, rng)
    for first in root.xpath("part-list/*/score-instrument[1]") if rng.random() < 0.5 else ():
        first.addnext(second := deepcopy(first))
        second.set("id", first.get("id") + "b")
    if not (named := (wrong := deepcopy(root)).xpath("//note/instrument")):
        return None
    element = rng.choice(named)
    element.set("id", element.get("id")[:-1] + "99")
    return wrong


def endings_misnumbered(root: Element, rng: Random) -> Element | None:
    """One of two endings has another number at both its ends."""
    two_endings(root, rng)
    old, new = rng.choice("12"), rng.choice(("1", "2", "3", "1, 2"))
    for ending in (wrong := deepcopy(root)).xpath("//ending[@number=$old]", old=old):
        ending.set("number", new)
    return wrong


def octave_of_no_sign(root: Element, rng: Random) -> Element | None:
    """A key has lost a sign in a transposition, and keeps the octave of that sign."""
    if not (keys := (wrong := deepcopy(root)).xpath("//key[fifths]")):
        return None
    key = rng.choice(keys)
    etree.SubElement(key, "key-octave", number=str(abs(int(key.findtext("fifths"))) + 1)).text = "4"
    return wrong


def layout_of_no_staff(root: Element, rng: Random) -> Element | None:
    """A staff was deleted, and its distance was not."""
    part = rng.choice((wrong := deepcopy(root)).findall("part"))
    staff = int(part.findtext("measure/attributes/staves", "1")) + 1
    part.find("measure").insert(0, etree.fromstring(f'<print><staff-layout number="{staff}"/></print>'))
    return wrong


def pass_never_played(root: Element, rng: Random) -> Element | None:
    """A note that is for one time through a repeat names a later one."""
    two_endings(root, rng)
    if not (notes := root.xpath("part/measure[position() < last() - 1]/note[pitch]")):
        return None
    (note := rng.choice(notes)).set("time-only", rng.choice("12"))
    (wrong := deepcopy(root)).xpath(root.getroottree().getpath(note))[0].set("time-only", "9")
    return wrong


SLIPS = (
    *(sign_in_the_next_measure, stray_offset, offset_past_the_end, verses_unnumbered, endings_misnumbered),
    *(pedal_not_lifted, octave_of_no_sign, layout_of_no_staff, pass_never_played),
    *(fret_left_behind, stray_fret, instrument_undeclared, id_misnumbered, notes_name_no_instrument),
)
"""Each returns a wrong copy of the score, or None. It may first add what it needs to the right one."""
