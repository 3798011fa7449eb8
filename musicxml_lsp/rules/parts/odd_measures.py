"""Finds where one part has measures that another lacks, and evens the parts out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import FarEdits, Fix, Kind
from musicxml_lsp.edit.naming import measure_name
from musicxml_lsp.edit.silent_measures import silence
from musicxml_lsp.edit.xml import New
from musicxml_lsp.rules.base import PartShape, Site
from musicxml_lsp.score.items import Attributes, Note
from musicxml_lsp.score.play_order import FINAL, SECTION_END
from musicxml_lsp.score.time import Number
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import COMMENT, Node

_REMOVE = Kind("part list: remove a measure", Permit(anywhere=(Aspect.MEASURE, "bar-style"))).untried()
# Rests would hide that a part has lost its music.
_ADD = (
    Kind("part list: add a measure", Permit(anywhere=(Aspect.MEASURE, Aspect.SIGN))).untried().only_offered()
)
_CLOSING = frozenset((FINAL, SECTION_END))
# What speaks for two measures being played together, against the share of pitches that they have in common.
_SAME_FORM, _COPY = 2.0, 0.5
# The share that stands in where one of the two is silent.
_UNKNOWN = 0.4


class Gap(NamedTuple):
    """Measures in a row that the longer of two parts has, and the shorter does not."""

    start: int
    length: int
    is_numbered: bool
    """The measure numbers show it. Otherwise it is where the two parts fit best."""
    is_surplus: bool
    """The longer part seems to be the wrong one."""

    @property
    def stop(self) -> int:
        return self.start + self.length


class Uneven(NamedTuple):
    gap: Gap
    longer: Sequence[PartShape]
    shorter: Sequence[PartShape]


class _Look(NamedTuple):
    form: tuple[object, ...]
    pitches: frozenset[object]
    """As they sound, in any octave."""


def gap_between(long: Sequence[Site], short: Sequence[Site]) -> Gap:
    """Of several gaps that the numbers show, this is the first."""
    ours, theirs = ([(site.content.number or "").strip() for site in part] for part in (long, short))
    start = next(
        (at for at, pair in enumerate(zip(ours, theirs, strict=False)) if len(set(pair)) > 1), len(short)
    )
    later = iter(ours[start:])
    if start < len(short) and all(number in later for number in theirs[start:]):
        length = ours.index(theirs[start], start) - start
        runs_on = start > 0 and _count(theirs[start]) == _count(theirs[start - 1]) + 1
        # Of two measures with one number, a silent one is the likelier to be new.
        start -= (
            runs_on and length == 1 and ours[start] == ours[start - 1] and _is_only_silent(long, start - 1)
        )
        return Gap(start, length, True, runs_on or (not start and theirs[0] in ("0", "1")))
    length = len(long) - len(short)
    if start == len(short) and len(set(ours[start - 1 :])) == 1:
        return Gap(start, length, True, True)
    start = _best_fit(long, short)
    is_behind_the_end = start == len(short) and FINAL in short[-1].summary.flow
    notes = (note for site in long[start : start + length] for note in site.content.notes)
    is_idle = start < len(short) and all(note.rest for note in notes)
    return Gap(start, length, False, is_behind_the_end or is_idle or _is_copy(long, start))


def _count(number: str) -> int:
    return int(number) if number.isdecimal() and len(number) < 9 else -2


def _is_only_silent(part: Sequence[Site], at: int) -> bool:
    return part[at].summary.silent and not part[at + 1].summary.silent


def _is_copy(part: Sequence[Site], at: int) -> bool:
    """Tell whether a measure has the notes and rests of the one before it, and is not silent."""

    def notes(site: Site) -> list[object]:
        return [(note.pitch, note.duration, note.voice) for note in site.content.notes]

    return at > 0 and not part[at].summary.silent and notes(part[at]) == notes(part[at - 1])


def _best_fit(long: Sequence[Site], short: Sequence[Site]) -> int:
    """Return how many measures the parts share before the gap. Of equal places, the last is taken."""
    ours, theirs, length = list(_looks(long)), list(_looks(short)), len(long) - len(short)
    gains = (
        _fit(early, look) - _fit(late, look)
        for early, late, look in zip(ours, ours[length:], theirs, strict=False)
    )
    totals = list(accumulate(gains, initial=0.0))
    best = max(totals) - _COPY
    near = (at for at, total in enumerate(totals) if total >= best)
    return max(near, key=lambda at: (round(totals[at] + _COPY * _is_copy(long, at), 6), at))


def _looks(part: Sequence[Site]) -> Iterator[_Look]:
    transposition: Number = 0
    for site in part:
        pitches, has_key = set(), False
        for item in site.content.items:
            if isinstance(item, Note) and item.pitch and not item.unpitched:
                pitches.add((item.pitch.height + transposition) % 12)
            elif isinstance(item, Attributes):
                has_key |= bool(item.keys)
                transposition = item.transpositions[-1][1] if item.transpositions else transposition
        summary = site.summary
        # A final barline moves along when a measure is added at the end.
        flow = summary.flow - _CLOSING if FINAL in summary.flow else summary.flow
        yield _Look((summary.meter, summary.length, flow, has_key), frozenset(pitches))


def _fit(one: _Look, other: _Look) -> float:
    shared = (
        len(one.pitches & other.pitches) / len(one.pitches | other.pitches)
        if one.pitches and other.pitches
        else _UNKNOWN
    )
    return shared + _SAME_FORM * sum(a == b for a, b in zip(one.form, other.form, strict=True))


def evened_out(uneven: Uneven, blames_long: bool) -> Iterator[Fix]:
    """Propose to remove the measures from the longer parts, or to add them to the shorter. The blamed part comes first."""
    gap, longs, shorts = uneven
    long, short = longs[0].sites, shorts[0].sites
    what = _named(long, gap)
    fixes = []
    if all(_can_remove(part.sites, gap) for part in longs):
        is_double = gap.length == 1 and gap.is_numbered and gap.is_surplus and _is_double(long, gap.start)
        edits = FarEdits(lambda: [edit for part in longs for edit in _removed(part.sites, short, gap)])
        kind = _REMOVE.where("it stands twice") if is_double and not longs[1:] else _REMOVE.only_offered()
        fixes.append(Fix(f"Remove {what} from {_parts(longs)}", edits, kind))
    edits = FarEdits(lambda: [edit for part in shorts for edit in _added(part.sites, long, gap)])
    fixes.append(Fix(f"Add {what} to {_parts(shorts)}, with rests", edits, _ADD))
    yield from fixes if blames_long else reversed(fixes)


def _is_double(part: Sequence[Site], at: int) -> bool:
    return at > 0 and _copied(part[at].editor.element) == _copied(part[at - 1].editor.element)


def _parts(parts: Sequence[PartShape]) -> str:
    return "the other parts" if parts[1:] else f"part {quoted(parts[0].id or '')}"


def _named(long: Sequence[Site], gap: Gap) -> str:
    first = measure_name(long[gap.start])
    return first if gap.length == 1 else f"the {gap.length} measures from {first}"


def _can_remove(long: Sequence[Site], gap: Gap) -> bool:
    """They must set nothing that later measures need, such as a clef, and have no repeat sign of their own."""
    first, last = long[gap.start], long[gap.stop - 1]
    if first.editor.element.name != "measure":
        return False
    before = long[gap.start - 1].summary.flow if gap.start else frozenset()
    if any(site.summary.flow - _CLOSING - before for site in long[gap.start : gap.stop]):
        return False
    return gap.stop == len(long) or first.measure.start == last.measure.end


def _removed(long: Sequence[Site], short: Sequence[Site], gap: Gap) -> list[Edit]:
    """The later measures take the numbers of the shorter part. A final barline passes to the new last measure."""
    editors = (site.editor for site in long[gap.start : gap.stop])
    edits = [edit for editor in editors for edit in editor.cut(editor.element.start, editor.element.end)]
    if gap.start and gap.stop == len(long) and FINAL in long[-1].summary.flow & short[-1].summary.flow:
        last = long[gap.start - 1].editor
        if all(node.get("location") == "left" for node in last.element.find_all("barline")):
            finals = filter(_is_plain, long[-1].editor.element.find_all("barline"))
            edits += (
                last.insert_after(last.element.children[-1], *map(_copied, finals))
                if last.element.children
                else []
            )
    return edits + _numbered_like(long[gap.stop :], short[gap.start :], gap)


def _added(short: Sequence[Site], long: Sequence[Site], gap: Gap) -> list[Edit]:
    """Rests in the shorter part, with the numbers, meters and barlines that the longer has there."""
    beside = short[max(gap.start - 1, 0)]
    editor, edits, texts = beside.editor, list[Edit](), list[str]()
    context, opening = beside.measure.end, list[Node]()
    if not gap.start:
        opening = [node for node in editor.element.children[:2] if node.name == "attributes"]
        context = next((step.context for step in beside.measure.steps()), context)
        edits += [edit for node in opening for edit in editor.remove(node)]
    elif FINAL in beside.summary.flow - long[gap.start - 1].summary.flow:
        edits += [
            edit
            for node in editor.element.find_all("barline")
            if _is_plain(node)
            for edit in editor.remove(node)
        ]
    unmetered = context._replace(meters=(), assumed=None)
    for model in long[gap.start : gap.stop]:
        signs = model.editor.element
        stated = [*signs.find_all("attributes/time")]
        if (
            model.measure.start.key == context.key
            and model.measure.end.transpositions == context.transpositions
        ):
            stated[:0] = (key for key in signs.find_all("attributes/key") if not key.get("number"))
        body: list[New | str] = [*map(_copied, opening)]
        body += [New("attributes", [*map(_copied, stated)])] if stated and not opening else []
        barlines = [(node.get("location") == "left", _copied(node)) for node in signs.find_all("barline")]
        body += [text for is_left, text in barlines if is_left]
        body += silence(
            replace(beside.measure, length=model.summary.length or model.summary.bar or 0), unmetered
        )
        body += [text for is_left, text in barlines if not is_left]
        opening = []
        if editor.element.name == "measure":
            tag = [("number", model.content.number or ""), *[("implicit", "yes")] * model.content.implicit]
            texts.append(editor.sibling(tag, body))
        else:
            # In a timewise score, the measure is there already.
            edits += model.editor.insert_after(
                signs, editor.sibling([("id", editor.element.get("id") or "")], body)
            )
    if texts:
        edits += (editor.insert_after if gap.start else editor.insert_before)(editor.element, *texts)
    return edits + _numbered_like(short[gap.start :], long[gap.stop :], gap)


def _is_plain(barline: Node) -> bool:
    return [child.name for child in barline.children] == ["bar-style"]


def _copied(node: Node) -> str:
    return COMMENT.sub("", node.source[node.start : node.end])


def _numbered_like(sites: Sequence[Site], models: Sequence[Site], gap: Gap) -> list[Edit]:
    pairs = () if gap.is_numbered else zip(sites, models, strict=False)
    return [
        edit
        for site, model in pairs
        if site.content.number != model.content.number and site.editor.element.name == "measure"
        for edit in site.editor.set_attribute(site.editor.element, "number", model.content.number or "")
    ]
