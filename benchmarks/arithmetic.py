"""Compares the checker with plain arithmetic on each measure of each part.

The oracle uses lxml and fractions, and none of the checker's code. It believes every duration. It
calls a measure certainly wrong, or finds nothing unusual in it, or else does not judge it.
"""

import argparse
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from benchmarks.common import for_each, print_table, scores_in
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.source.disk.files import load

Element = etree._Element
NAMES = "maxima long breve whole half quarter eighth 16th 32nd 64th 128th 256th 512th 1024th"
QUARTERS = {name: Fraction(32, 2**place) for place, name in enumerate(NAMES.split())}
FAULTS = DURATION, ROUNDED, OVERFLOW, OVERLAP, DOUBLED, BEFORE_START = (
    "wrong duration",
    "rounded duration",
    "note past the barline",
    "overlap in a voice",
    "doubled note",
    "move before the start",
)
RHYTHM_RULES = ("duration-", "divisions-", "move-", "measure-", "voice-", "chord-", "tuplet-", "part-length-")


class Note(NamedTuple):
    """Times are in quarters."""

    element: Element
    onset: Fraction
    length: Fraction
    division: Fraction
    fields: dict[str, str]
    """The text of each element inside the note, by name."""


@dataclass
class Timeline:
    """A measure as its durations lay it out."""

    bar: Fraction | None
    chords: list[list[Note]] = field(default_factory=list)
    landings: list[Fraction] = field(default_factory=list)
    """Where each backup and forward ends."""


class Verdict(NamedTuple):
    faults: frozenset[str] = frozenset()
    plain: bool = False


def parse(path: Path) -> Element:
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True)
    if not zipfile.is_zipfile(path):
        return etree.fromstring(path.read_bytes(), parser)
    with zipfile.ZipFile(path) as archive:
        names = (name for name in archive.namelist() if not name.startswith("META-INF"))
        return etree.fromstring(archive.read(next(name for name in names if name.endswith("xml"))), parser)


def number(text: str | None) -> Fraction | None:
    try:
        return Fraction(text or "")
    except (ValueError, ZeroDivisionError):
        return None


def meter_length(time: Element) -> Fraction | None:
    """None for no meter, and for one that holds for a single staff."""
    terms = [
        (number(term), number(unit.text))
        for beats, unit in zip(time.iterfind("beats"), time.iterfind("beat-type"), strict=False)
        for term in (beats.text or "").split("+")
    ]
    if not terms or not all(map(all, terms)) or time.get("number"):
        return None
    return sum(4 * beats / unit for beats, unit in terms)


def timelines(part: Element) -> Iterator[Timeline | None]:
    """None for a measure with a number that is missing or cannot be read."""
    divisions = meter = None
    for measure in part.iterfind("measure"):
        line, cursor, readable = Timeline(meter), Fraction(0), True
        for child in measure.iterchildren("attributes", "note", "backup", "forward"):
            if child.tag == "attributes":
                if (declared := child.findtext("divisions")) is not None:
                    divisions = number(declared)
                for time in child.iterfind("time"):
                    meter = meter_length(time)
                    line.bar = None if line.chords else meter
                continue
            fields = {inner.tag: (inner.text or "").strip() for inner in child.iter()}
            duration = Fraction(0) if "grace" in fields else number(fields.get("duration"))
            if duration is None or not divisions:
                readable = False
                continue
            length = duration / divisions
            if child.tag != "note":
                cursor += length if child.tag == "forward" else -length
                line.landings.append(cursor)
            elif "chord" in fields and line.chords:
                line.chords[-1].append(Note(child, line.chords[-1][0].onset, length, 1 / divisions, fields))
            else:
                line.chords.append([Note(child, cursor, length, 1 / divisions, fields)])
                cursor += length
        if measure.get("implicit") == "yes":
            line.bar = None
        yield line if readable else None


def written(note: Note) -> Fraction | None:
    fields = note.fields
    if "grace" in fields or fields.get("type") not in QUARTERS:
        return None
    counts = fields.get("normal-notes", "1"), fields.get("actual-notes", "1")
    if not all(count.isdecimal() and int(count) for count in counts):
        return None
    dots = len(note.element.findall("dot")) if "dot" in fields else 0
    return QUARTERS[fields["type"]] * (2 - Fraction(1, 2**dots)) * Fraction(*map(int, counts))


def duration_fault(note: Note, line: Timeline) -> str | None:
    value = written(note)
    if value is None or value == note.length:
        return None
    # Without a barline to go by, any rest at the start may be one that fills its measure.
    if "rest" in note.fields and not note.onset and line.bar in (None, note.length):
        return None
    return DURATION if abs(value - note.length) >= note.division else ROUNDED


def key(note: Note) -> Fraction:
    """In semitones, so that E sharp doubles F."""
    alter, octave = (number(note.fields.get(name)) or 0 for name in ("alter", "octave"))
    return 12 * octave + "C D EF G A B".find(note.fields.get("step", "")) + alter


def is_doubled(chord: list[Note]) -> bool:
    pitches = [
        (key(note), note.fields.get("string"), *note.element.xpath("instrument/@id"))
        for note in chord
        if "pitch" in note.fields
    ]
    return len(set(pitches)) < len(pitches)


def has_overlap(line: Timeline, keys: tuple[str, ...]) -> bool:
    voices = defaultdict(list)
    for first, *_ in line.chords:
        if first.length and "voice" in first.fields:
            voices[tuple(map(first.fields.get, keys))].append((first.onset, first.onset + first.length))
    return any(end > onset for spans in voices.values() for (_, end), (onset, _) in pairwise(sorted(spans)))


def faults(line: Timeline) -> frozenset[str]:
    notes = [note for chord in line.chords for note in chord]
    tests = {
        OVERFLOW: line.bar and any(note.length and note.onset + note.length > line.bar for note in notes),
        OVERLAP: has_overlap(line, ("voice", "staff")),
        DOUBLED: any(is_doubled(chord) for chord in line.chords if len(chord) > 1),
        BEFORE_START: any(landing < 0 for landing in line.landings),
    }
    found = {fault for note in notes if (fault := duration_fault(note, line))}
    return frozenset(found | {fault for fault, holds in tests.items() if holds})


def has_plain_brackets(line: Timeline) -> bool:
    """Each tuplet bracket opens and closes in one voice, around as many equal notes as its ratio says."""
    inside: dict[str | None, list[Note]] = {}
    for chord in line.chords:
        first, voice = chord[0], chord[0].fields.get("voice")
        marks = [
            mark.get("type")
            for note in chord
            if "tuplet" in note.fields
            for mark in note.element.iter("tuplet")
        ]
        if marks == ["start"] and voice not in inside:
            inside[voice] = [first]
        elif marks == ["stop"] and voice in inside:
            notes = [*inside.pop(voice), first]
            if {(note.length, note.fields.get("actual-notes")) for note in notes} != {
                (first.length, str(len(notes)))
            }:
                return False
        elif marks:
            return False
        elif voice in inside and first.length:
            inside[voice].append(first)
    return not inside


def is_plain(line: Timeline) -> bool:
    """The measure is full, its chords are even, and its moves land on a barline or a note."""
    edges = {time for first, *_ in line.chords for time in (first.onset, first.onset + first.length)}
    return (
        line.bar is not None
        and max(edges, default=None) == line.bar
        and set(line.landings) <= edges | {0}
        and not has_overlap(line, ("voice",))
        and all("chord" not in chord[0].fields for chord in line.chords)
        and all(
            "rest" not in note.fields
            and (note.length, note.fields.get("voice")) == (chord[0].length, chord[0].fields.get("voice"))
            for chord in line.chords
            if len(chord) > 1
            for note in chord
        )
        and has_plain_brackets(line)
    )


def verdicts(root: Element) -> Iterator[tuple[str, int, Verdict]]:
    """For each measure of a partwise score, its part and its index there."""
    for part in root.iterfind("part"):
        for index, line in enumerate(timelines(part)):
            found = faults(line) if line else frozenset()
            yield part.get("id"), index, Verdict(found, bool(line and not found and is_plain(line)))


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    """Of "measures", "wrong", "plain" and each fault."""
    misses: list[tuple[str, frozenset[str]]] = field(default_factory=list)
    """Wrong measures with no finding, each with its faults."""
    alarms: list[tuple[str, frozenset[str]]] = field(default_factory=list)
    """Plain measures with a finding about rhythm, each with its rules."""


def compare(path: Path) -> Tally:
    tally = Tally()
    try:
        root = parse(path)
    except (etree.XMLSyntaxError, zipfile.BadZipFile, StopIteration):
        return tally
    rules = defaultdict(set)
    for found in locate(Document(load(path).text)):
        if found.slot and found.finding.rule.name.startswith(RHYTHM_RULES):
            rules[found.slot.part.id, found.slot.index].add(found.finding.rule.name)
    numbers = {part.get("id"): part.findall("measure") for part in root.iterfind("part")}
    for part, index, verdict in verdicts(root):
        where, said = f"{path.stem} {part} {numbers[part][index].get('number')}", rules[part, index]
        tally.counts.update(["measures", *verdict.faults])
        tally.counts.update(wrong=int(bool(verdict.faults)), plain=int(verdict.plain))
        if verdict.faults and not said:
            tally.misses.append((where, verdict.faults))
        elif verdict.plain and said:
            tally.alarms.append((where, frozenset(said)))
    return tally


def total(tallies: Sequence[Tally]) -> Tally:
    return Tally(
        sum((tally.counts for tally in tallies), Counter()),
        [miss for tally in tallies for miss in tally.misses],
        [alarm for tally in tallies for alarm in tally.alarms],
    )


def share(part: int, whole: int) -> str:
    return f"{part:,} ({part / whole:.2%})" if whole else "-"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--misses", action="store_true", help="list the measures on which the two disagree")
    arguments = parser.parse_args()
    tallies = {str(folder): total(for_each(compare, scores_in(folder))) for folder in arguments.folders}
    whole = total(list(tallies.values()))
    print_table(
        ("Folder", "Measures", "Certainly wrong", "With a finding", "Nothing unusual", "With a finding"),
        (
            (
                Path(name).name,
                tally.counts["measures"],
                tally.counts["wrong"],
                share(tally.counts["wrong"] - len(tally.misses), tally.counts["wrong"]),
                tally.counts["plain"],
                share(len(tally.alarms), tally.counts["plain"]),
            )
            for name, tally in (*tallies.items(), ("all", whole))
        ),
    )
    missed = Counter(fault for _, found in whole.misses for fault in found)
    print_table(
        ("Fault", "Measures", "No finding"), ((name, whole.counts[name], missed[name]) for name in FAULTS)
    )
    rules = Counter(rule for _, said in whole.alarms for rule in said)
    print_table(("Rule", "Measures with nothing unusual"), rules.most_common())
    if arguments.misses:
        for label, cases in (("missed", whole.misses), ("alarm", whole.alarms)):
            for where, reasons in cases:
                print(f"{label}: {where}: {', '.join(sorted(reasons))}")


if __name__ == "__main__":
    main()
