"""Sets the key in all parts, from a measure up to the next change of key. The notes keep their pitch."""

import re
from collections.abc import Iterator

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.compare.elements import key_name
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.edit.xml import New
from musicxml_lsp.refactor import in_force
from musicxml_lsp.refactor.directions import placed
from musicxml_lsp.refactor.grants import in_measures
from musicxml_lsp.refactor.measures.columns import Column
from musicxml_lsp.refactor.plan import Plan
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.score.items import Attributes, Pitch
from musicxml_lsp.score.pitch.accidentals import Staves, takes_signs
from musicxml_lsp.score.pitch.spelling import MOST_FIFTHS, fifths_of, place_among_fifths
from musicxml_lsp.score.pitch.unsigned_notes import shift_for, shifted
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

_NAME = re.compile(r"([a-g]) ?(?:(#|♯|sharp)|(b|♭|flat))? ?(?:(m|min|minor)|maj|major)?")
_KEPT = ("number", "print-object", "id")


def key(selection: Selection) -> Iterator[Plan]:
    """The key is given as it sounds, and a transposing part gets its own."""
    fifths, mode = _read(selection.typed)
    column = Column(selection.document, min(site.index for site in selection.sites))
    firsts = [site for site in column.sites if _shows_pitches(site)]
    if not firsts:
        raise Unfit("No staff of this score has a key.")
    runs = [_in_one_key(selection, site) for site in firsts]
    # A horn that has no key does not show where the others change theirs.
    count = len(min(runs, key=lambda run: bool(_shift(run[0]))))
    edits = [edit for run in runs for edit in _set(run[:count], fifths, mode)]
    if not edits:
        raise Unfit("That is the key already.")
    for after in (run[count] for run in runs if len(run) > count and not _stated(run[count])):
        edits += in_force.stated_at_start(after, New("key", [New("fifths", str(_fifths(after) or 0))]))
    sites = [site for run in runs for site in run[: count + 1]]
    title = f"Set a {key_name(fifths)} from {column.name}"
    yield Plan(title, sites, lambda bench: bench.apply(edits), [in_measures(("key",), sites)])


def _read(typed: str) -> tuple[int, str]:
    # As in a chord symbol, a capital M after the key's name means major.
    if name := _NAME.fullmatch(re.sub("M$", "maj", typed.strip()).lower()):
        step, sharp, flat, minor = name.groups()
        place = place_among_fifths(Pitch(step.upper(), bool(sharp) - bool(flat), 4)) or 0
        if abs(fifths := place - (4 if minor else 1)) <= MOST_FIFTHS:
            return fifths, "minor" if minor else "major"
    raise Unfit("Type a key of up to seven sharps or flats, such as G, Bb or F#m.")


def _shows_pitches(site: SlotSite) -> bool:
    context = site.measure.end
    return any(takes_signs(context, staff) for staff in range(1, (context.staves or 1) + 1))


def _shift(site: SlotSite) -> int:
    opening = [site.measure.start, *(each.context for each in site.measure.signs if not each.onset)]
    return shift_for(opening[-1].transposition(1))


def _key(site: SlotSite) -> str | None:
    """Return the key in which the first staff of a measure starts."""
    return Staves(site.measure).at(0).key_on(1)


def _fifths(site: SlotSite) -> int | None:
    return fifths_of(_key(site))


def _in_one_key(selection: Selection, first: SlotSite) -> list[SlotSite]:
    """Return the measures of a part that start before its next change of key."""
    run = [first]
    while not _changes_within(run[-1]) and (site := run[-1].neighbour(1)):
        Column(selection.document, site.index, site)
        if (_key(site) or "0") != (_key(run[-1]) or "0") and not _only_transposes(run[-1], site):
            break
        run.append(site)
    return run


def _only_transposes(before: SlotSite, site: SlotSite) -> bool:
    """Tell whether a new key is only the old one for another instrument."""
    old, new, shift = _fifths(before), _fifths(site), _shift(site) - _shift(before)
    return bool(shift) and old is not None and new is not None and not (new - old - shift) % 12


def _changes_within(site: SlotSite) -> bool:
    signs = site.measure.signs
    return any(isinstance(each.sign, Attributes) and each.sign.keys and each.onset for each in signs)


def _stated(site: SlotSite) -> list[tuple[Node, Node]]:
    """Return the keys at the start of a measure, each with its `<attributes>`."""
    blocks = (block for _, block, time in placed(site, "attributes") if not time)
    return [(block, node) for block in blocks for node in block.find_all("key")]


def _set(run: list[SlotSite], concert: int, mode: str) -> Iterator[Edit]:
    """A key that only repeated the old one now repeats the new one."""
    first = run[0]
    staves = range(1, (first.measure.end.staves or 1) + 1)
    holding = {
        staff: fifths_of(first.measure.start.key_on(staff)) if first.index else None for staff in staves
    }
    for site in run:
        editor, fifths, stated = site.editor, shifted(concert, _shift(site)), _stated(site)
        content = [New("fifths", str(fifths)), New("mode", mode)]
        lacking = {str(staff) for staff in staves if holding[staff] != fifths}
        for block, node in stated:
            if site is first and not lacking and _fifths(site) != fifths:
                is_alone = all(child.name == "key" for child in block.children)
                if not is_alone or node is block.children[0]:
                    yield from editor.remove(block if is_alone else node)
            elif [(each.name, each.value) for each in node.children] != [each[:2] for each in content]:
                kept = [(name, value) for name in _KEPT if (value := node.get(name))]
                yield from editor.exchange(node, New("key", content, kept))
        named = {node.get("number") for _, node in stated}
        if None not in named and lacking - named:
            yield from in_force.stated_at_start(site, New("key", content))
        holding = dict.fromkeys(staves, fifths)
