"""Reads the marks, control events, lyrics and header of an MEI text."""

from collections.abc import Iterator
from typing import NamedTuple

from musicxml_lsp.compare.elements import own_text
from musicxml_lsp.compare.facts import Aspect, Fact, SignFacts
from musicxml_lsp.compare.from_timed import Particulars, tie_end
from musicxml_lsp.formats.mei.tree import ID, Tree, children, descendants
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.formats.timed import TimedMeasure, TimedNote, TimedScore
from musicxml_lsp.score.time import QUARTER
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.parsing import Element

# The checker reads these, or they only name and link elements, which each export does anew.
_READ = frozenset(
    (
        *(ID, "startid", "endid", "plist", "sameas", "copyof", "corresp", "facs", "next", "prev", "tstamp"),
        *("pname", "oct", "pnum", "dur", "dots", "dur.ppq", "dur.ges", "tie", "grace", "tuplet", "staff"),
    )
)
_LAYOUT = (
    "stem.dir",
    "stem.len",
    "place",
    "curvedir",
    "color",
    "ho",
    "vo",
    "x",
    "y",
    "vgrp",
    "bezier",
    "bulge",
)
_NOUNS = {
    "dynam": "dynamic",
    "dir": "words",
    "verse": "lyric",
    "syl": "lyric",
    "artic": "articulation",
    "harm": "chord symbol",
}
_ACCIDENTALS = {
    "accid": ("accidental", "written accidental"),
    "accid.ges": ("accid.ges", "stated alteration"),
}
_LAST_BEAT = 10**4


class _Home(NamedTuple):
    measure: TimedMeasure
    note: TimedNote


def mei_particulars(text: str, score: TimedScore, with_layout: bool) -> Particulars:
    tree, found = Tree(text), Particulars()
    by_start = {tree.span(each).start: each for each in tree.root.iter("note", "rest", "chord", "measure")}
    homes: dict[Element, list[_Home]] = {}
    columns: dict[Element, list[TimedMeasure]] = {}
    # The parts of a score are named after their first staves.
    firsts = [(part.id or "").removeprefix("staff ") for part in score.parts]
    for measure in (measure for part in score.parts for measure in part.measures):
        if measure.span and measure.span.start in by_start:
            columns.setdefault(by_start[measure.span.start], []).append(measure)
        for timed in measure.notes:
            if timed.span and (element := by_start.get(timed.span.start)) is not None:
                chord = next(element.iterancestors("chord"), None)
                holders = [element] if chord is None or timed.note.chord else [element, chord]
                found.marks[timed] = [mark for holder in holders for mark in _marks(holder, with_layout)]
                found.marks[timed] += [
                    Fact(Aspect.BEAM, "beam", "beam", str(each)) for each in timed.note.beams
                ]
                for holder in [element] if chord is None else [element, chord]:
                    homes.setdefault(holder, []).append(_Home(measure, timed))
    for element, column in columns.items():
        for side in ("left", "right"):
            if style := element.get(side):
                fact = Fact(Aspect.SIGN, "bar-style", f"{side} barline {quoted(style)}")
                found.signs.setdefault(column[0], []).append(SignFacts(0, None, fact, None))
        for event in children(element):
            if event.tag != "staff" and (with_layout or event.tag not in ("sb", "pb")):
                ends = [
                    homes.get(target, []) if (target := tree.target(event.get(key))) is not None else []
                    for key in ("startid", "endid")
                ]
                _add_event(found, event, ends, column[_part_of(event, firsts, len(column))], with_layout)
    for head in tree.root.iter("meiHead"):
        said = ((each, own_text(each)) for each in head.iter("*"))
        found.header += [
            Fact(Aspect.HEADER, str(each.tag), f"{each.tag!s} {quoted(words)}", words)
            for each, words in said
            if words
        ]
    return found


def _part_of(event: Element, firsts: list[str], count: int) -> int:
    """Find the last part that starts on or above the staff of an event."""
    staff = read_number(next(iter(event.get("staff", "").split()), None)) or 0
    return max((at for at, name in enumerate(firsts[:count]) if (read_number(name) or 0) <= staff), default=0)


def _add_event(
    found: Particulars, event: Element, ends: list[list[_Home]], measure: TimedMeasure, with_layout: bool
) -> None:
    """One that names its notes is a mark of those. Any other is a sign on its beat."""
    fact = _fact(event, Aspect.MARK if ends[0] else Aspect.SIGN, with_layout)
    for is_start, homes in zip((True, False), ends, strict=True):
        for home in homes if event.tag == "tie" else homes[:1]:
            end = fact._replace(name=f"{fact.name} {'start' if is_start else 'stop'}") if ends[1] else fact
            mark = tie_end(is_start) if event.tag == "tie" else end
            if mark.aspect is not Aspect.TIE or mark not in found.marks[home.note]:
                found.marks[home.note].append(mark)
    if not ends[0]:
        beat = min(max((read_number(event.get("tstamp")) or 1) - 1, 0), _LAST_BEAT)
        time = beat * (measure.meter.beat if measure.meter else QUARTER)
        found.signs.setdefault(measure, []).append(SignFacts(time, None, fact, None))


def _marks(holder: Element, with_layout: bool) -> Iterator[Fact]:
    for each in (holder, *descendants(holder, "accid")) if holder.tag == "note" else (holder,):
        for key, value in _attributes(each, with_layout):
            if key in _ACCIDENTALS:
                yield Fact(Aspect.PITCH, *_ACCIDENTALS[key], value)
            else:
                aspect = Aspect.LAYOUT if key in _LAYOUT else Aspect.LYRIC if key == "syl" else Aspect.MARK
                yield Fact(aspect, key, f"{_NOUNS.get(key, key)} {quoted(value)}", value)
    for child in children(holder):
        if child.tag not in ("note", "accid", "dot"):
            yield _fact(child, Aspect.LYRIC if child.tag in ("verse", "syl") else Aspect.MARK, with_layout)


def _attributes(element: Element, with_layout: bool) -> list[tuple[str, str]]:
    pairs = ((str(key), value.strip()) for key, value in element.items())
    return sorted(
        (key, value) for key, value in pairs if key not in _READ and (with_layout or key not in _LAYOUT)
    )


def _fact(element: Element, aspect: Aspect, with_layout: bool) -> Fact:
    tag = str(element.tag)
    said = (
        " ".join(filter(None, map(own_text, element.iter("*"))))
        or element.get("artic")
        or element.get("form")
    )
    detail = [(each.tag, _attributes(each, with_layout), own_text(each)) for each in element.iter("*")]
    return Fact(aspect, tag, _NOUNS.get(tag, tag) + (f" {quoted(said)}" if said else ""), str(detail))
