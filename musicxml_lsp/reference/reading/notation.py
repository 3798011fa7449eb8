"""Reads the notes of a reference in MusicXML, MEI or **kern. It is not checked, which takes much longer."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice

from musicxml_lsp.formats.musicxml.frame import read_frame
from musicxml_lsp.formats.musicxml.measures import MeasureReader
from musicxml_lsp.formats.musicxml.recognisers import names_a_recogniser
from musicxml_lsp.formats.timed import TimedMeasure, TimedScore
from musicxml_lsp.reference.reading.measures import bar_of
from musicxml_lsp.reference.tones import BareMeasure, BareNote, Edition
from musicxml_lsp.score.divisions import implied_divisions
from musicxml_lsp.score.events import Context
from musicxml_lsp.score.items import Content
from musicxml_lsp.score.layout import lay_out
from musicxml_lsp.score.pitch.spelling import fifths_of
from musicxml_lsp.score.rounding.drift import Drift
from musicxml_lsp.score.rounding.durations import is_rounded
from musicxml_lsp.score.time import Number
from musicxml_lsp.source.chunks import CHUNK_TAGS, Scanner
from musicxml_lsp.source.limits import Unreadable
from musicxml_lsp.source.outline import outline
from musicxml_lsp.source.parsing import Prolog


def musicxml_edition(name: str, texts: Sequence[str], most_measures: int) -> Edition:
    """The scores of an opus follow each other, like movements."""
    movements = [_movement(text, most_measures) for text in texts]
    parts: list[list[BareMeasure]] = [[] for _ in range(max(len(own) for own, _ in movements))]
    for own, _ in movements:
        start = max(map(len, parts), default=0)
        for part, bars in zip(parts, own, strict=False):
            part += [BareMeasure(is_comparable=False)] * (start - len(part)) + bars
    return Edition(
        name, parts, is_recognised=any(is_recognised for _, is_recognised in movements), is_beamed=True
    )


def _movement(text: str, most_measures: int) -> tuple[list[list[BareMeasure]], bool]:
    scanner = Scanner(text)
    root = scanner.root()
    if root is None or root[1] not in CHUNK_TAGS:
        raise Unreadable("It is no MusicXML score, and its name does not end in .mei, .krn or .mid.")
    if text.rfind(f"</{root[1]}") < text.rfind("<measure"):
        raise Unreadable("It is cut short.")
    prolog = Prolog.read(root[1], scanner, root)
    kinds, chunks = zip(*scanner.chunks(CHUNK_TAGS[prolog.root]), strict=True)
    frame, reader = read_frame(prolog, kinds, chunks, None), MeasureReader(prolog, validating=False)
    if sum(len(group.chunks) for group in frame.groups) > most_measures:
        raise Unreadable(f"Together, its parts have more measures than the limit of {most_measures:,}.")
    parts: dict[object, list[Content]] = {}
    for place, group in enumerate(frame.groups):
        for chunk in (chunks[at] for at in group.chunks):
            part = outline(chunk).nearest("part").get("id") if prolog.root == "score-timewise" else place
            parts.setdefault(part, []).append(reader.read(chunk))
    return [list(_bars(contents)) for contents in parts.values()], names_a_recogniser(frame.root)


def _bars(contents: Sequence[Content]) -> Iterator[BareMeasure]:
    context = Context()
    for index, content in enumerate(contents):
        judge = partial(_divisions, contents, index)
        measure = lay_out(content, context, judge)
        if (rounded := list(filter(is_rounded, measure.disagreeing))) and not measure.uncertain:
            # Backups count in the rounded durations, so they must be led to where they were meant to land.
            measure = lay_out(content, context, judge, drift=Drift(measure, rounded))
        context = measure.end
        # Where a note's duration contradicts its value, the reference does not say which is meant.
        is_clear = all(map(is_rounded, measure.disagreeing))
        yield bar_of(measure) if is_clear else replace(bar_of(measure), is_comparable=False)


def _divisions(contents: Sequence[Content], index: int, item: int, declared: Number | None) -> Number:
    later = (content.items for content in islice(contents, index + 1, None))
    return implied_divisions(declared, None, chain([contents[index].items[item + 1 :]], later), None)


def timed_edition(name: str, score: TimedScore) -> Edition:
    return Edition(name, [[_timed_bar(measure) for measure in part.measures] for part in score.parts])


def _timed_bar(measure: TimedMeasure) -> BareMeasure:
    tones = [
        BareNote(
            each.onset,
            each.end - each.onset,
            None if each.note.rest or each.note.pitch is None else each.note.pitch.height,
            each.note,
            each.note.voice or "",
            each.note.staff,
        )
        for each in measure.notes
    ]
    length = max([measure.length, *(tone.end for tone in tones)])
    return BareMeasure(
        tones,
        length,
        measure.meter,
        None if measure.key is None else fifths_of(measure.key),
        measure.clefs,
        measure.flow,
        all(tone.note.rest or (tone.note.pitch and not tone.note.unpitched) for tone in tones),
        not measure.remarks and (measure.meter is None or length <= measure.meter.length),
    )
