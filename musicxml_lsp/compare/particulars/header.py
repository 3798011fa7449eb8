"""Sorts the facts of a MusicXML header: those of a part follow it, even if its id has changed."""

from musicxml_lsp.compare.defaults import evened_out
from musicxml_lsp.compare.elements import fact_of, name_of
from musicxml_lsp.compare.facts import Aspect, Fact, ScoreFacts
from musicxml_lsp.source.parsing import Element

_HOLDERS = ("score-instrument", "midi-instrument", "player")
# A program writes these anew whenever it saves, so they count as layout.
_OF_EACH_SAVE = ("encoding-date", "software", "supports")


def with_part_entries(score: ScoreFacts, root: Element | None) -> ScoreFacts:
    """Move the entry of each part from the header to the part. One that names no part stays in the header."""
    listed = () if root is None else root.iterfind("part-list/score-part")
    entries = {entry.get("id", "").strip(): evened_out(entry) for entry in listed}
    moved = {fact_of(entries[part.id], Aspect.HEADER) for part in score.parts if part.id in entries}
    return score._replace(
        parts=[
            part._replace(entry=_facts(entries[part.id])) if part.id in entries else part
            for part in score.parts
        ],
        header=[_of_the_file(fact) for fact in score.header if fact not in moved],
    )


def _of_the_file(fact: Fact) -> Fact:
    return fact._replace(aspect=Aspect.LAYOUT) if fact.subject in _OF_EACH_SAVE else fact


def _facts(entry: Element) -> list[Fact]:
    leaves = (leaf for child in entry for leaf in (child if name_of(child) in _HOLDERS else [child]))
    facts = (fact_of(leaf, Aspect.HEADER) for leaf in leaves)
    # A MIDI device has little but the id of its instrument, and that repeats the part's.
    return [fact._replace(detail="") if fact.subject == "midi-device" else fact for fact in facts]
