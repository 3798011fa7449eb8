"""Decides which parts a merged score has, and merges the measures of each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from musicxml_lsp.compare.alignment import paired_parts
from musicxml_lsp.compare.facts import PartFacts, ScoreFacts
from musicxml_lsp.compare.summary.transposition import find_transpositions
from musicxml_lsp.score.words import quoted

from .blocks import transposed_like
from .markup.elements import Combiner, between
from .markup.weaving import Places, Three, changed_one, is_reordered, pair_by, woven
from .measures.cells import says_the_same
from .rows import SIDE_NAMES, Dispute, PartBlock, Versions, merged_rows
from .score_text import PartText, ScoreText

# Fewer measures may all have been edited.
_FEWEST_REPLACED = 4


@dataclass(eq=False)
class MergedPart:
    places: Places
    versions: Versions
    shell: PartText
    """What stands around its measures."""
    entries: list[PartBlock]
    dispute: Dispute | None = None
    """It is open whether the score has this part, or which side's."""
    open_id: Dispute | None = None
    """The sides give it different ids, and it is open whose part list the score has."""


def aligned_parts(scores: Three[ScoreText]) -> list[MergedPart]:
    """Give the parts of all versions, with no measures yet."""
    parts = []
    for places in _aligned(scores):
        pairs = zip(scores, places, strict=True)
        versions = Three(*(None if place is None else score.parts[place] for score, place in pairs))
        parts.append(MergedPart(places, versions, next(filter(None, versions[1:])), []))
    if reason := next(_clashes(scores, parts), None):
        # The part list is then one side's as a whole, so all parts that come or go follow it.
        dispute = Dispute(reason)
        for part in parts:
            _, ours, theirs = part.versions
            part.dispute = None if all(part.versions) else dispute
            part.open_id = dispute if ours and theirs and ours.id != theirs.id else None
    return parts


def merged_parts(scores: Three[ScoreText], parts: Sequence[MergedPart]) -> list[MergedPart]:
    """Leave out the aligned parts that are gone, and merge the measures of the others."""
    parts = [part for part in parts if part.dispute or not part.versions.base or all(part.versions)]
    columns, moved = count(), [transposed_like(scores.base.facts, side.facts) for side in scores[1:]]
    for group in _side_by_side([part for part in parts if not part.dispute]):
        if any(all(part.versions) for part in group):
            rows = [part.versions if part.versions.base else _once(part.versions) for part in group]
            for part, row in zip(group, merged_rows(rows, scores.ours.reader, columns, moved), strict=True):
                part.entries, part.shell = row, _shell(part)
            continue
        for part in group:
            part.entries = [
                PartBlock(
                    Three([], [cell] * bool(part.versions.ours), [cell] * bool(part.versions.theirs)),
                    [cell],
                    next(columns),
                )
                for cell in part.shell.cells
            ]
    return parts


def _once(versions: Versions) -> Versions:
    """A part that both sides have added alike is taken from ours."""
    return versions._replace(theirs=None) if versions.ours else versions


def _aligned(scores: Three[ScoreText]) -> list[Places]:
    old = scores.base.facts.parts
    from_base = [
        {a: b for a, b in paired_parts(old, new) if not _is_replaced(old[a], new[b])}
        for new in (side.facts.parts for side in scores[1:])
    ]
    ours, theirs = scores.ours.parts, scores.theirs.parts
    added = [
        [at for at in range(len(side)) if at not in pairs.values()]
        for side, pairs in zip((ours, theirs), from_base, strict=True)
    ]
    twins: dict[int, int] = {}
    pair_by(twins, added[0], added[1], (lambda at: ours[at].id, lambda at: theirs[at].id))
    follows_theirs = is_reordered(from_base[1]) and not is_reordered(from_base[0])
    return woven((len(ours), len(theirs)), from_base, twins, follows_theirs)


def _is_replaced(old: PartFacts, new: PartFacts) -> bool:
    """Tell whether a part with another name shares no measure with the old one, in any key."""
    if old.name == new.name:
        return False
    was, now = ({each.music.placed for each in part.measures if each.music.pitches} for part in (old, new))
    is_unrelated = len(was) >= _FEWEST_REPLACED and was.isdisjoint(now)
    return is_unrelated and not find_transpositions(ScoreFacts([old]), ScoreFacts([new]))


def _clashes(scores: Three[ScoreText], parts: Sequence[MergedPart]) -> Iterator[str]:
    """Say why the parts that the two sides have added and removed do not go together."""
    yield from filter(None, (_clash(scores, part.versions) for part in parts))
    staying = [part for part in parts if all(part.versions) or not part.versions.base]
    ids = Counter(_id_of(part.versions) for part in staying)
    is_valid = all(len({part.id for part in score.parts}) == len(score.parts) for score in scores)
    for each in (each for each, number in ids.items() if number > 1 and is_valid):
        yield f"The two sides have given the id {quoted(each or '')} to different parts."
    for side, other in ((1, 2), (2, 1)):
        new = [own for part in staying if not part.versions[other] and (own := part.versions[side])]
        has_notes = any(cell.facts.music.pitches for part in new for cell in part.cells)
        if has_notes and _is_in_another_key(scores.base.facts, scores[other].facts):
            yield f"{SIDE_NAMES[other]}: the score is transposed. {SIDE_NAMES[side]}: it has a new part."


def _id_of(versions: Versions) -> str | None:
    ids = [version.id for version in versions if version]
    return changed_one(*ids) if all(versions) else ids[0]


def _is_in_another_key(old: ScoreFacts, new: ScoreFacts) -> bool:
    """A part that has moved while the others have stayed is only written for another instrument."""
    moved = {each.parts[0] for each in find_transpositions(old, new) if each.distance.semitones % 12}
    sounding = (
        a
        for a, _ in paired_parts(old.parts, new.parts)
        if any(each.music.pitches for each in old.parts[a].measures)
    )
    return bool(moved) and moved.issuperset(sounding)


def _clash(scores: Three[ScoreText], versions: Versions) -> str | None:
    base, ours, theirs = versions
    present = [each for each in versions if each]
    listed = {score.listing(each.id) for score, each in zip(scores, versions, strict=True) if each}
    if len(present) != 2 or (_are_alike(*present) and (base is None or len(listed) == 1)):
        return None
    name = quoted(present[0].id or "")
    if base is None:
        return f"Both sides have added a part {name}, with different music."
    return f"Ours: the part {name} {'has changed' if ours else 'is gone'}. Theirs: it {'has changed' if theirs else 'is gone'}."


def _are_alike(first: PartText, second: PartText) -> bool:
    return len(first.cells) == len(second.cells) and all(map(says_the_same, first.cells, second.cells))


def _side_by_side(parts: Sequence[MergedPart]) -> list[list[MergedPart]]:
    """Group the parts that have the same number of measures in each version that has them."""
    groups: dict[tuple[int | None, ...], list[MergedPart]] = {}
    for part in sorted(parts, key=lambda part: not part.versions.base):
        sizes = tuple(version and len(version.cells) for version in part.versions)
        fitting = (
            key for key in groups if all(own in (None, other) for own, other in zip(sizes, key, strict=True))
        )
        groups.setdefault(sizes if sizes in groups else next(fitting, sizes), []).append(part)
    return list(groups.values())


def _shell(part: MergedPart) -> PartText:
    base, ours, theirs = part.versions
    if not (base and ours and theirs):
        return part.shell
    tag = ours.tag if part.open_id else Combiner().tag(Three(base.tag, ours.tag, theirs.tag))
    return PartText(
        between(base.lead, ours.lead, theirs.lead), tag, [], between(base.trail, ours.trail, theirs.trail)
    )
