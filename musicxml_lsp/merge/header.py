"""Merges all that stands before the music: the prolog, the root's tag, the titles and the part list."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from musicxml_lsp.source.chunks import DOCTYPE
from musicxml_lsp.source.limits import Unreadable

from .markup.elements import Combiner, PartRanks, at, between, indents_of
from .markup.pieces import REMARK, Child
from .markup.weaving import Three, changed_one
from .parts import MergedPart
from .rows import Dispute
from .score_text import ScoreText

_DECLARATION = re.compile(r"\ufeff?<\?xml\s.*?\?>", re.DOTALL)


class HeaderEntry(NamedTuple):
    ours: Child | None
    """The merged element, or our version of a conflict."""
    theirs: Child | None = None
    dispute: Dispute | None = None


class MergedHeader(NamedTuple):
    opening: str
    """The text up to the end of the root's start tag."""
    entries: list[HeaderEntry]
    closing: str
    """The text after the last part."""
    is_timewise: bool


def merged_header(scores: Three[ScoreText], parts: Sequence[MergedPart]) -> MergedHeader:
    """`parts` are those of any version. If it is open which parts the score has, the part list belongs to that conflict."""
    about_parts = next(filter(None, (part.dispute or part.open_id for part in parts)), None)
    ranks = Three(*(_ranks(parts, side) for side in range(len(scores))))
    frames = Three(*(score.frame for score in scores))
    root = changed_one(*(frame.name for frame in frames))
    tags = Three(*(frame.tag.replace(frame.name, root, 1) for frame in frames))
    rows = Three(*(frame.children for frame in frames))
    indents, entries = indents_of(rows), []
    for places in Combiner().aligned(rows, (root,)):
        versions, combiner = at(rows, places), Combiner(parts=ranks)
        merged, name = combiner.child(versions, (root,), indents), next(filter(None, versions)).name
        if about_parts and name == "part-list":
            entries.append(HeaderEntry(versions.ours, versions.theirs, about_parts))
        elif combiner.clashes:
            rival = Combiner(prefers_theirs=True, parts=ranks).child(versions, (root,), indents)
            dispute = Dispute(f"Both sides have changed the {combiner.clashes[0].replace('-', ' ')}.")
            entries.append(HeaderEntry(merged, rival, dispute))
        else:
            entries.append(HeaderEntry(merged))
    opening = _prolog(Three(*(score.prolog for score in scores))) + Combiner().tag(tags)
    trail, epilog = between(*(frame.trail for frame in frames)), between(*(score.epilog for score in scores))
    end = changed_one(*(frame.end.replace(frame.name, root) for frame in frames))
    return MergedHeader(opening, entries, trail + end + epilog, root == "score-timewise")


def _ranks(parts: Sequence[MergedPart], side: int) -> PartRanks:
    return {version.id: rank for rank, part in enumerate(parts) if (version := part.versions[side])}


def declaration_in(text: str) -> str:
    return match[0] if (match := _DECLARATION.match(text)) else ""


def _prolog(texts: Three[str]) -> str:
    if texts.theirs in (texts.base, texts.ours) or texts.ours == texts.base:
        return changed_one(*texts)
    declarations = Three(*map(declaration_in, texts))
    rests = [text.removeprefix(own) for text, own in zip(texts, declarations, strict=True)]
    found = [DOCTYPE.search(REMARK.sub(lambda remark: " " * len(remark[0]), rest)) for rest in rests]
    subsets = Three(*(each and each["subset"] and each["subset"].split() for each in found))
    if subsets.base != subsets.ours != subsets.theirs != subsets.base:
        raise Unreadable("Both sides have changed the entities of the DOCTYPE.")
    pieces = [
        (rest[: each.start()], rest[each.start() : each.end()], rest[each.end() :])
        if each
        else ("", "", rest)
        for rest, each in zip(rests, found, strict=True)
    ]
    before, doctypes, after = zip(*pieces, strict=True)
    doctype: str = doctypes[2] if subsets.theirs != subsets.base else changed_one(*doctypes)
    return changed_one(*declarations) + between(*before) + doctype + between(*after)
