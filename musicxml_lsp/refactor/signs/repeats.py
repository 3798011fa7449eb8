"""Adds and removes repeats and endings, in all parts. No edit leaves one sign of a pair alone."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.edit.xml import New
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.grants import in_measures
from musicxml_lsp.refactor.measures.barline_signs import barlines
from musicxml_lsp.refactor.measures.columns import Column
from musicxml_lsp.refactor.plan import Plan
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.rules.repeats.barlines import add_ending, add_repeat, remove_sign
from musicxml_lsp.score.play_order import ENDING_END, ENDING_START, REPEAT_END, REPEAT_START
from musicxml_lsp.source.edits import Edit

_Step = tuple[int, Callable[[SlotSite], list[Edit]]]
"""The index of a measure, and what to do to it in each part."""


class _Form:
    """The repeats and endings that a score has, around the selected measures."""

    def __init__(self, selection: Selection) -> None:
        self._document = selection.document
        sites = selection.sites
        self.first, self.last = min(site.index for site in sites), max(site.index for site in sites)
        self.count = len(self.column(self.first).sites[0].slot.part.slots)
        self._order = sites[0].order

    def column(self, index: int) -> Column:
        return Column(self._document, index)

    def has(self, index: int, sign: str) -> bool:
        return sign in self._order.signs(index)

    def named(self, first: int, last: int) -> str:
        one, other = self.column(first).name, self.column(last).name
        return one if first == last else f"{one.replace(' ', 's ')} to {other.partition(' ')[2]}"

    def start_before(self, index: int) -> int:
        """Return the measure to which a repeat sign at the end of this one would lead back."""
        for at in range(index, 0, -1):
            if self.has(at, REPEAT_START) or self.has(at - 1, REPEAT_END) or self.has(at - 1, ENDING_END):
                return at
        return 0

    def end_after(self, index: int) -> int | None:
        """Return the last measure of the repeat that holds this one, or None if it is played once."""
        for at in range(index, self.count):
            if at > index and self.has(at, REPEAT_START):
                break
            if self.has(at, REPEAT_END):
                return at
        return None

    def usual_start(self, end: int) -> int:
        """The same as `start_before`, but a pickup is repeated only if the last measure leaves room for it."""
        start = self.start_before(end)
        first, last = self.column(start), self.column(end)
        leaves_pickup = first.bar and first.length < first.bar and last.length == last.bar
        return start + 1 if leaves_pickup and start < end and not self.has(start, REPEAT_START) else start

    def opening(self, index: int) -> list[_Step]:
        """The first measure of a piece needs no sign."""
        is_due = index and not self.has(index, REPEAT_START)
        return [(index, partial(_with_repeat, forward=True))] if is_due else []

    def check_no_endings(self, first: int, last: int) -> None:
        if any(self.has(at, ENDING_START) or self.has(at, ENDING_END) for at in range(first, last + 1)):
            raise Unfit("This repeat has endings. Remove those first.")

    def plan(self, title: str, steps: Sequence[_Step]) -> Plan:
        columns = {index: self.column(index) for index, _ in steps}

        def write(bench: Bench) -> None:
            for index, change in steps:
                bench.apply(edit for site in columns[index].sites for edit in change(bench.site(site.slot)))

        sites = [site for column in columns.values() for site in column.sites]
        return Plan(title, [], write, [in_measures(("repeat", "ending", "bar-style"), sites)])


def repeat(selection: Selection) -> Iterator[Plan]:
    """Repeat the selected measures, or else all up to the cursor. Where a repeat ends already, remove it."""
    form = _Form(selection)
    first, last = form.first, form.last
    start, end = form.start_before(last), form.end_after(last)
    if end == last and first in (start, last):
        form.check_no_endings(start, last)
        steps = [*_without(form, start, "forward"), *_without(form, last, "backward")]
        yield form.plan(f"Remove the repeat of {form.named(start, last)}", steps)
        return
    if first == last:
        first = form.usual_start(last)
    elif first < start or (first > start and (end is not None or form.has(start, REPEAT_START))):
        raise Unfit("These measures overlap another repeat.")
    form.check_no_endings(first, last if end is None else end)
    steps = [*form.opening(first), (last, partial(_with_repeat, forward=False))]
    title = f"Repeat {form.named(first, last)}"
    if end is not None:
        steps += form.opening(last + 1)
        title += f", and then {form.named(last + 1, end)}"
    yield form.plan(title, steps)


def repeat_from(selection: Selection) -> Iterator[Plan]:
    """Move the start of a repeat here. Outside a repeat, make one up to the next, or to the end of the piece."""
    form = _Form(selection)
    here = form.first
    start, end = form.start_before(here), form.end_after(here)
    steps = [] if start == here else _without(form, start, "forward")
    if end is None:
        last = next((at for at in range(here + 1, form.count) if form.has(at, REPEAT_START)), form.count) - 1
        if last + 1 < form.count:
            # The next repeat grows backwards.
            steps += _without(form, last + 1, "forward")
            end = form.end_after(last + 1)
        form.check_no_endings(here, last)
        if end is None:
            end = last
            steps.append((end, partial(_with_repeat, forward=False)))
    elif start == here and not form.opening(here):
        raise Unfit("The repeat starts here already.")
    else:
        form.check_no_endings(start, here)
    yield form.plan(f"Repeat {form.named(here, end)}", [*steps, *form.opening(here)])


def endings(selection: Selection) -> Iterator[Plan]:
    """Make the selected measures the first ending, and the next the second. Where an ending starts, remove all."""
    form = _Form(selection)
    first, last = form.first, form.last
    if form.has(first, ENDING_START):
        yield form.plan("Remove the endings", [(at, _without_endings) for at in _under_endings(form, first)])
        return
    end = form.end_after(first)
    if end is not None and first == last:
        last = end
    if end not in (None, last) or form.start_before(last) > first:
        raise Unfit("A first ending must end where its repeat does.")
    if last + 1 == form.count:
        raise Unfit("The second ending needs a measure after the first. Insert one.")
    start = form.usual_start(last) if end is None else form.start_before(last)
    if start >= first:
        raise Unfit("The repeat needs a measure before its first ending.")
    form.check_no_endings(start, last + 1)
    closed = "stop" if last + 2 == form.count else "discontinue"
    steps: list[_Step] = (
        [*form.opening(start), (last, partial(_with_repeat, forward=False))] if end is None else []
    )
    steps += [
        (first, partial(add_ending, kind="start", number="1")),
        (last, partial(add_ending, kind="stop", number="1")),
        (last + 1, partial(add_ending, kind="start", number="2")),
        (last + 1, partial(add_ending, kind=closed, number="2")),
    ]
    second = form.column(last + 1).name
    yield form.plan(f"Make {form.named(first, last)} the first ending, and {second} the second", steps)


def _under_endings(form: _Form, index: int) -> range:
    """Return the measures of the endings that follow each other, given the first measure of one of them."""
    first = last = index
    while first and form.has(first - 1, ENDING_END):
        first = next((at for at in range(first - 1, -1, -1) if form.has(at, ENDING_START)), first - 1)
    while True:
        last = next((at for at in range(last, form.count) if form.has(at, ENDING_END)), last)
        if not form.has(last + 1, ENDING_START):
            return range(first, last + 1)
        last += 1


def _without_endings(site: SlotSite) -> list[Edit]:
    editor = site.editor
    return [
        edit
        for barline in editor.element.find_all("barline")
        for ending in barline.find_all("ending")
        for edit in remove_sign(site, barline, ending)
    ]


def _with_repeat(site: SlotSite, forward: bool) -> list[Edit]:
    """A barline that is there already gets the heavy line of a repeat."""
    edits = add_repeat(site, forward)
    for barline in barlines(site, "left" if forward else "right")[:1]:
        style, old = "heavy-light" if forward else "light-heavy", barline.find("bar-style")
        if old or barline.children:
            editor = site.editor
            edits += editor.set_text(old, style) if old else editor.add(barline, New("bar-style", style))
    return edits


def _without(form: _Form, index: int, direction: str) -> list[_Step]:
    """The sign may stand on the far side of its barline. The last measure keeps its final barline."""
    far, sides = (index - 1, ("left", "right")) if direction == "forward" else (index + 1, ("right", "left"))

    def removed(site: SlotSite, side: str) -> list[Edit]:
        is_final = side == "right" and site.index == form.count - 1
        return [
            edit
            for barline in barlines(site, side)
            for sign in barline.find_all("repeat")
            if sign.get("direction") == direction
            for edit in (site.editor.remove(sign) if is_final else remove_sign(site, barline, sign))
        ]

    places = zip((index, far), sides, strict=True)
    return [(at, partial(removed, side=side)) for at, side in places if 0 <= at < form.count]
