"""Reads what MusicXML's part list says of each part, so that it can follow a part whose id has changed."""

from musicxml_lsp.compare.elements import fact_of, name_of
from musicxml_lsp.compare.facts import Aspect, Fact, ScoreFacts
from musicxml_lsp.source.parsing import Element

_HOLDERS = ("score-instrument", "midi-instrument", "player")


def with_part_entries(score: ScoreFacts, root: Element | None) -> ScoreFacts:
    """Move the entry of each part from the header to the part. One that names no part stays in the header."""
    listed = () if root is None else root.iterfind("part-list/score-part")
    entries = {entry.get("id", "").strip(): entry for entry in listed}
    moved = {fact_of(entries[part.id], Aspect.HEADER) for part in score.parts if part.id in entries}
    return score._replace(
        parts=[
            part._replace(entry=_facts(entries[part.id])) if part.id in entries else part
            for part in score.parts
        ],
        header=[fact for fact in score.header if fact not in moved],
    )


def _facts(entry: Element) -> list[Fact]:
    leaves = (leaf for child in entry for leaf in (child if name_of(child) in _HOLDERS else [child]))
    facts = (fact_of(leaf, Aspect.HEADER) for leaf in leaves)
    # A MIDI device has little but the id of its instrument, and that repeats the part's.
    return [fact._replace(detail="") if fact.subject == "midi-device" else fact for fact in facts]
