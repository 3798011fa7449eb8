"""Reads the pitches of a picture as a musician does: by the key, the earlier signs and a note's own sign.

All signs come from the glyphs of the SVG and their places. The file gives only each note's staff, step and octave.
"""

import re
from collections import defaultdict
from typing import NamedTuple

from lxml import etree

from musicxml_lsp.engrave.excerpts.excerpt import NoteId

# SMuFL code points.
_SIGNS = {
    "E260": -1,
    "E261": 0,
    "E262": 1,
    "E263": 2,
    "E264": -2,
    "E265": 3,
    "E266": -3,
    "E267": -1,
    "E268": 1,
}
_SIGNS |= {"E269": 2, "E280": -0.5, "E281": -1.5, "E282": 0.5, "E283": 1.5}
_CLEFS = {
    "G": "E050 E051 E052 E053 E054 E055 E07A",
    "C": "E05C E05D E07B",
    "F": "E062 E063 E064 E065 E066 E07C",
}
_CLEF_STEPS = {glyph: step for step, glyphs in _CLEFS.items() for glyph in glyphs.split()}
_STAFF_LINE = re.compile(r"M\d+ (\d+) L\d+ \1")
_STEPS = "CDEFGAB"


class Seen(NamedTuple):
    name: NoteId
    played: float
    shown: float | None
    """None for a sign with no fixed size."""


class _Staff:
    def __init__(self):
        self.lines, self.clef, self.key = [], None, {}

    def height(self, y):
        """In steps above the top line."""
        return round((self.lines[0] - y) / (self.lines[1] - self.lines[0]) * 2) if len(self.lines) > 1 else 0


def _glyph(use):
    x, y = re.match(r"translate\((-?\d+), (-?\d+)\)", use.get("transform")).groups()
    return use.get("href")[1:5], int(x), int(y)


def _is_note(element):
    return element.get("id", "").startswith("note-")


def _read_signatures(measure, staves):
    """Each staff of a measure is drawn as its lines, then its clef and key, then its notes."""
    rows = []
    for is_line, element in ((_is_staff_line(each), each) for each in measure.iter()):
        if is_line:
            if not rows or rows[-1][1]:
                rows.append(([], []))
            rows[-1][0].append(int(_STAFF_LINE.fullmatch(element.get("d"))[1]))
            if len(rows[-1][0]) == 5:
                rows[-1][1].append(element)
        elif rows:
            rows[-1][1].append(element)
    for number, (lines, elements) in enumerate(rows):
        staff, signs, is_open = staves[number], [], True
        if staff.lines != lines:
            staff.lines, staff.key = lines, {}
        for element in elements:
            is_open &= not _is_note(element)
            if element.tag.endswith("}use"):
                glyph, _, y = _glyph(element)
                if glyph in _CLEF_STEPS and abs(staff.height(y) + 4) <= 4:
                    staff.clef = _STEPS.index(_CLEF_STEPS[glyph]) - staff.height(y)
                elif is_open and glyph in _SIGNS and staff.clef is not None and abs(staff.height(y) + 4) <= 6:
                    signs.append((_STEPS[(staff.clef + staff.height(y)) % 7], _SIGNS[glyph]))
        staff.key = dict(signs) or staff.key


def _is_staff_line(element):
    """Ledger lines are thicker, also on a small staff."""
    return bool(_STAFF_LINE.fullmatch(element.get("d", ""))) and int(element.get("stroke-width")) <= 13


def sight_read(svg, parts):
    """Each pitched note on a staff of five lines. `parts` has each part's `<measure>` elements, by its index.

    A note that is tied from one in the picture has no sign of its own to read, and is left out.
    """
    staves, tied, above, offsets = defaultdict(_Staff), set(), 0, {}
    measures = etree.fromstring(svg).xpath("//*[starts-with(@id, 'measure-')]")
    first = int(measures[0].get("id").removeprefix("measure-"))
    for part, own in parts.items():
        offsets[part] = above
        stated = [each.text for measure in own[: first + 1] for each in measure.iterfind("attributes/staves")]
        above += int(stated[-1]) if stated else 1
    for measure in measures:
        _read_signatures(measure, staves)
        notes, signs = [], defaultdict(list)
        for group in filter(_is_note, measure.iter()):
            name = NoteId.parse(group.get("id"))
            note = parts[name.part][name.measure].findall("*")[name.item]
            glyphs = [_glyph(use) for use in group.iter("{*}use")]
            if note.find("pitch") is None or not glyphs:
                continue
            staff = offsets[name.part] + int(note.findtext("staff") or 1) - 1
            line = staff, note.findtext("pitch/step").strip(), int(note.findtext("pitch/octave"))
            # A sign above a note belongs to an ornament, unless it is an editor's.
            is_editorial = note.find("accidental[@editorial='yes']") is not None
            beside = [(glyph, x) for glyph, x, y in glyphs if y == glyphs[0][2] or is_editorial]
            own = [(x, _SIGNS.get(glyph)) for glyph, x in beside if "E260" <= glyph < "E4A0"]
            own = [each for each in own if each[1] is not None][:1] or own[:1]
            signs[line] += own
            notes.append((glyphs[0][1], name, note, line, own))
        for x, name, note, line, own in sorted(notes, key=lambda each: each[:2]):
            played, staff = float(note.findtext("pitch/alter") or 0), staves[line[0]]
            ends = {each.get("type") for each in note.iterfind("notations/tied")}
            held = (name.part, *line[1:], played)
            if (
                len(staff.lines) == 5
                and staff.clef is not None
                and (own or "stop" not in ends or held not in tied)
            ):
                earlier = own or [each for each in signs[line] if each[0] < x]
                shown = max(earlier, key=lambda each: each[0])[1] if earlier else staff.key.get(line[1], 0)
                yield Seen(name, played, shown)
            if "start" in ends:
                tied.add(held)
