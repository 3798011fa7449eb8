"""Merges three versions of a score's text."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from musicxml_lsp.compare.summary.listing import stranger_among
from musicxml_lsp.source.conflicts import conflicts_in
from musicxml_lsp.source.limits import Unreadable

from .attributes import under_other_attributes
from .doubts import contest, in_the_old_key, in_the_result
from .header import merged_header
from .markup.weaving import Three, changed_one
from .numbering import renumber
from .parts import MergedPart, aligned_parts, merged_parts
from .score_text import ScoreText, score_text
from .writing import ScoreWriter

SIDES = Three("The base", "Our side", "Their side")
_LINE_END = re.compile(r"\r\n?|\n")


class MergeResult(NamedTuple):
    text: str
    conflicts: Sequence[str] = ()
    """A sentence on each, with its place."""


def merge_texts(base: str, ours: str, theirs: str, names: Three[str] = SIDES) -> MergeResult:
    """Raises Unreadable, with the name of the version that is to blame, if there can be no merge."""
    texts = Three(base, ours, theirs)
    scores = Three(*map(_read, _with_one_line_end(texts), names))
    if theirs in (base, ours) or ours == base:
        return MergeResult(changed_one(*texts))
    for side, name in zip(scores[1:], names[1:], strict=True):
        if stranger := stranger_among(scores.base.facts, side.facts):
            raise Unreadable(f"{name}: {stranger.message}")
    every_part = aligned_parts(scores)
    header, parts = merged_header(scores, every_part), merged_parts(scores, every_part)
    contest([*in_the_old_key(parts), *under_other_attributes(parts)], parts)

    def written() -> tuple[ScoreWriter, ScoreText]:
        renumber(parts)
        writer = ScoreWriter(scores.ours.reader)
        text = writer.text(header, parts)
        try:
            return writer, score_text(text)
        except Unreadable as error:
            raise Unreadable(f"The two sides' changes do not give a readable score. {error}") from None

    writer, result = written()
    if doubts := [doubt for doubt in in_the_result(scores, parts, result) if not doubt.entry.dispute]:
        contest(doubts, parts)
        writer, result = written()
    places = _places(parts, scores)
    return MergeResult(result.text, [places.get(each, "") + each.reason for each in writer.disputes])


def _read(text: str, name: str) -> ScoreText:
    try:
        if conflicts_in(text):
            raise Unreadable("It has a conflict from an earlier merge. Settle that first.")
        return score_text(text)
    except Unreadable as error:
        raise Unreadable(f"{name}: {error}") from None


def _with_one_line_end(texts: Three[str]) -> Three[str]:
    """If a side has changed all line ends, the other versions get them too."""
    ends = Three(*(frozenset(_LINE_END.findall(text)) for text in texts))
    used = [each for each in ends if each]
    if any(len(each) > 1 for each in used) or len(set(used)) < 2:
        return texts
    [wanted] = changed_one(*(each or used[0] for each in ends))
    return Three(*(_LINE_END.sub(wanted, text) for text in texts))


def _places(parts: Sequence[MergedPart], scores: Three[ScoreText]) -> dict[object, str]:
    places: dict[object, str] = {}
    for part in parts:
        side = 1 if part.versions.ours else 2
        facts = scores[side].facts.parts[part.places[side] or 0]
        for entry in part.entries:
            if entry.dispute and (cells := entry.cells or entry.rivals):
                whose = f", {facts.name or facts.id}" if parts[1:] and not entry.is_reshaped else ""
                places.setdefault(entry.dispute, f"Measure {cells[0].number}{whose}. ")
    return places
