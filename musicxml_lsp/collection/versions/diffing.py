"""Compares two files, and gives their changes as plain data."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from musicxml_lsp.check.settings import SettingsError, folded, unknown
from musicxml_lsp.collection.documents.texts import NotAScore
from musicxml_lsp.collection.history.git import GitError
from musicxml_lsp.collection.memory import collector_paused
from musicxml_lsp.collection.results import Change, ChangeSide, ComparisonError, text_range
from musicxml_lsp.compare.change import ScoreChange, Side
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.summary.listing import USUAL_ASPECTS, listed_changes
from musicxml_lsp.source.disk.files import load
from musicxml_lsp.source.limits import Unreadable

from .file_pairs import FilePair, Origin
from .version import ScoreVersion, open_version

_WHOLE = ChangeSide(None, None, None, None)


class Wanted(NamedTuple):
    aspects: Collection[Aspect] = USUAL_ASPECTS
    each: bool = False
    """Changes with one cause are listed one by one."""
    ranges: bool = True


class Compared(NamedTuple):
    old: str | None
    """The label of the file, or None if there is none on this side."""
    new: str | None
    changes: tuple[Change, ...] = ()
    across_formats: bool = False
    other_pieces: int = 0
    """How many of the changes say that two scores are not the same piece."""


ChangeWatcher = Callable[[str, ScoreVersion, ScoreVersion, Sequence[ScoreChange]], None]
"""It is shown each pair of scores with its changes, after the words with which their messages start."""


def chosen_aspects(select: Iterable[str] | None, ignore: Iterable[str]) -> frozenset[Aspect]:
    """Layout is left out unless it is selected. Raises SettingsError."""

    def known(names: Iterable[str]) -> frozenset[Aspect]:
        names = [names] if isinstance(names, str) else list(names)
        for name in names:
            if folded(name) not in list(Aspect):
                raise unknown("aspect", name, Aspect)
        return frozenset(Aspect(folded(name)) for name in names)

    if not (chosen := (USUAL_ASPECTS if select is None else known(select)) - known(ignore)):
        raise SettingsError("No aspect is left to compare, so any two scores would pass as equal.")
    return chosen


@collector_paused()
def compare_files(pair: FilePair, wanted: Wanted, onlooker: ChangeWatcher | None = None) -> Compared | None:
    """Return None for other XML that was only found in a folder. Raises ComparisonError."""
    result = Compared(pair.old.label if pair.old else None, pair.new.label if pair.new else None)
    contents = [side and _content(side) for side in (pair.old, pair.new)]
    is_other_xml = not pair.named and pair.path.suffix.lower() == ".xml"
    if contents[0] == contents[1] and not pair.named and not is_other_xml:
        return result
    try:
        ours, theirs = (
            _versions(side, content) if side else {}
            for side, content in zip((pair.old, pair.new), contents, strict=True)
        )
    except ComparisonError as error:
        if is_other_xml and isinstance(error.__cause__, NotAScore):
            return None
        if contents[0] == contents[1] and not pair.named:
            return result
        raise
    if not (ours and theirs):
        return result._replace(changes=(_one_sided("The score", is_new=bool(theirs)),))
    if len(ours) == len(theirs) == 1:
        ours, theirs = ({"": side.popitem()[1]} for side in (ours, theirs))
    changes: list[Change] = []
    for member in ours | theirs:
        if member not in ours or member not in theirs:
            changes.append(_one_sided(f"The score {member}".strip(), is_new=member in theirs))
            continue
        old, new, prefix = ours[member], theirs[member], f"{member}: " if member else ""
        was, now = (side.facts(Aspect.LAYOUT in wanted.aspects) for side in (old, new))
        found = listed_changes(was, now, wanted.aspects, wanted.each)
        changes += [
            replace(plain, message=prefix + plain.message) for plain in _plain(found, old, new, wanted.ranges)
        ]
        if onlooker:
            onlooker(prefix, old, new, found)
        strangers = result.other_pieces + sum("piece" in change.what.subjects for change in found)
        result = result._replace(across_formats=was.notation is not now.notation, other_pieces=strangers)
    return result._replace(changes=tuple(changes))


def _content(origin: Origin) -> bytes | str:
    try:
        return origin.read()
    except (Unreadable, GitError) as error:
        raise ComparisonError(f"{origin.label}: {error}") from error


def _versions(origin: Origin, content: bytes | str | None) -> dict[str, ScoreVersion]:
    """Open each score of a file. Only those of an opus have names."""
    label = origin.label
    try:
        if isinstance(content, str):
            return {"": open_version(origin.path.name, content)}
        file, versions = load(origin.path, content), {}
        for member, problem in file.unread:
            raise Unreadable(f"{member}: {problem}")
        for score in file.scores:
            member = score.member or "" if file.is_opus else ""
            label = f"{origin.label}: {member}" if member else origin.label
            versions[member] = open_version(origin.path.name, score.text)
    except Unreadable as error:
        raise ComparisonError(f"{label}: {error}") from error
    return versions


def _one_sided(subject: str, is_new: bool) -> Change:
    if is_new:
        return Change(Aspect.HEADER.value, f"{subject} is new.", None, _WHOLE)
    return Change(Aspect.HEADER.value, f"{subject} is gone.", _WHOLE, None)


def _plain(
    changes: Sequence[ScoreChange], old: ScoreVersion, new: ScoreVersion, with_ranges: bool
) -> list[Change]:
    def side(version: ScoreVersion, where: Side | None, items: Collection[int]) -> ChangeSide | None:
        if where is None:
            return None
        span = None
        if with_ranges and where.part is not None and where.measure_index is not None:
            span = version.span(where.part, where.measure_index, items)
        return ChangeSide(
            where.part_id, where.measure, where.measure_index, span and text_range(version.text, span)
        )

    return [
        Change(
            each.aspect.value,
            each.message,
            side(old, each.old, each.what.old_items),
            side(new, each.new, each.what.new_items),
        )
        for each in changes
    ]
