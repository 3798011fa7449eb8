"""Insert, duplicate and delete a measure, in all parts. Attributes stay in force, and the numbers run on."""

from collections.abc import Callable, Iterator

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.edit.measures import count_in
from musicxml_lsp.edit.silent_measures import silence
from musicxml_lsp.edit.xml import Editor, New
from musicxml_lsp.refactor import in_force
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.copying import unnamed
from musicxml_lsp.refactor.directions import at_start
from musicxml_lsp.refactor.following.repeat_signs import Splice
from musicxml_lsp.refactor.grants import Allowed, Grant, in_measures, on_items
from musicxml_lsp.refactor.plan import Plan, of_measures
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.rules.meter.measure_short import MeasureShort
from musicxml_lsp.score import play_order as order
from musicxml_lsp.score.items import Attributes, Item, Move, Note, Sign
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import COMMENT, Node

from .barline_signs import barlines, handed_over, style_moved, taken_away, without_fermata
from .columns import Column
from .crossing import ending_in, remove_ends, within_lines
from .dynamics import last_dynamics
from .numbering import shift_numbers
from .pedals import Pedalling, pedalling, pressed, released
from .tempi import last_tempo, opens_with_tempo

_OPENING = {order.REPEAT_START, order.ENDING_START}
_CLOSING = {order.REPEAT_END, order.ENDING_END, order.SECTION_END, order.FINAL, order.REPEAT_START_NEXT}
_NEW_SIGNS: Allowed = ((Verb.ADDED, Aspect.SIGN),)
_LOST_SIGNS: Allowed = ((Verb.REMOVED, Aspect.SIGN),)


def column_at(selection: Selection) -> Column:
    return Column(selection.document, selection.site.index, selection.site)


def _text(node: Node) -> str:
    """Without its comments, which `Editor.remove` leaves in place."""
    return COMMENT.sub("", node.source[node.start : node.end])


def _removed(editor: Editor, nodes: list[Node]) -> list[Edit]:
    return [edit for node in nodes for edit in editor.remove(node)]


def _on_signs(allowed: Allowed, column: Column, is_named: Callable[[SlotSite, Node, Item], bool]) -> Grant:
    children = (
        (site, at, site.editor.item(at), item)
        for site in column.sites
        for at, item in enumerate(site.measure.content.items)
        if not isinstance(item, Note | Move)
    )
    return on_items(allowed, ((site, at) for site, at, node, item in children if is_named(site, node, item)))


def _add(
    bench: Bench, column: Column, bodies: list[list[New | str]], edits: list[Edit], implicit: bool = False
) -> None:
    """Behind a column, with the next number and the cursor."""
    count = count_in(column.number)
    count = column.count_before() if count is None else count
    number = "X1" if count is None else str(count + 1)
    bench.apply(edits + column.inserted([("number", number), *[("implicit", "yes")] * implicit], bodies))
    new = Column(bench.document, column.index + 1)
    bench.enter(new.sites)
    if count is not None:
        shift_numbers(bench, new.index + 1, count, 1)


def insert_after(selection: Selection) -> Iterator[Plan]:
    column = column_at(selection)
    yield _insertion(selection, f"Insert a measure after {column.name}", column)


def _insertion(selection: Selection, title: str, column: Column) -> Plan:
    column.check_barline(right=True)
    after = column.beside(1)
    ends_an_ending = not column.flow.isdisjoint((order.ENDING_END, order.REPEAT_END))
    # Nothing may stand between two endings, so the first one grows. So does the piece.
    takes_barline = (after is None and order.REPEAT_END not in column.flow) or bool(
        after and ends_an_ending and order.ENDING_START in after.flow
    )

    def steps(bench: Bench) -> None:
        bodies: list[list[New | str]] = []
        edits: list[Edit] = []
        for site in column.sites:
            bodies.append([*silence(site.measure, site.measure.end)])
            for node in barlines(site, "right") if takes_barline else []:
                # The last ending stays as long as it is, or all that is written later would fall under it.
                if after is None and node.find("ending"):
                    moving, cuts = style_moved(site.editor, node)
                else:
                    moving, cuts = without_fermata(site.editor, node), taken_away(site.editor, node)
                bodies[-1] += moving
                edits += cuts
        _add(bench, column, bodies, edits)

    sites = column.sites + (after.sites if after else [])
    return of_measures(
        selection,
        title,
        sites,
        steps,
        Splice(column.index + 1, 0, (None,), _NEW_SIGNS),
        [_on_signs(_LOST_SIGNS, column, lambda site, node, _: node in barlines(site, "right"))]
        * takes_barline,
    )


def insert_before(selection: Selection) -> Iterator[Plan]:
    column = column_at(selection)
    title = f"Insert a measure before {column.name}"
    if before := column.beside(-1):
        yield _insertion(selection, title, before)
        return
    if column.bar and column.length < column.bar:
        raise Unfit("This measure is a pickup.")
    column.check_barline(right=True)

    yield of_measures(
        selection,
        title,
        column.sites,
        lambda bench: insert_at_start(bench, column),
        Splice(0, 0, (None,), _NEW_SIGNS),
        [_on_signs(_LOST_SIGNS, column, lambda _, node, __: node.name == "attributes")],
    )


def insert_at_start(bench: Bench, column: Column) -> None:
    """Put a silent measure before the first, from which it takes the clefs, the key and the meter."""
    bodies: list[list[New | str]] = []
    edits: list[Edit] = []
    for site in column.sites:
        opening = list(in_force.blocks(site, opening=True))
        heading = sorted([*site.editor.element.find_all("print"), *opening], key=lambda node: node.start)
        first = site.measure.steps()[:1]
        context = first[0].context if first else site.measure.end
        bodies.append([*map(_text, heading), *silence(site.measure, context)])
        edits += _removed(site.editor, heading)
    bench.apply(edits + column.inserted([("number", column.number or "1")], bodies, before=True))
    bench.enter(Column(bench.document, 0).sites)
    if (count := count_in(column.number)) is not None:
        shift_numbers(bench, 1, count, 1)


def duplicate(selection: Selection) -> Iterator[Plan]:
    column = column_at(selection)
    column.check_barline(right=False)
    column.check_barline(right=True)
    is_unfinished = any(isinstance(f.rule, MeasureShort) for site in column.sites for f in site.slot.findings)
    is_irregular = bool(column.bar and column.length not in (0, column.bar) and not is_unfinished)
    if is_unfinished and column.odd_lengths()[column.length] > 1:
        raise Unfit("So many measures of this length would contradict their meter.")

    def steps(bench: Bench) -> None:
        copies = [_copy(site) for site in column.sites]
        edits = [edit for _, own in copies for edit in own]
        _add(bench, column, [body for body, _ in copies], edits, is_irregular)
        both = (Column(bench.document, column.index + at) for at in (0, 1))
        remove_ends(bench, within_lines(*both))

    splice = Splice(
        column.index + 1,
        0,
        (column.index,),
        (*_NEW_SIGNS, *_LOST_SIGNS, (Verb.REMOVED, "id"), Aspect.MEASURE),
    )
    yield of_measures(
        selection,
        f"Duplicate {column.name}",
        column.sites,
        steps,
        splice,
        [_on_signs(_LOST_SIGNS, column, _moves_on)],
    )


def _copy(site: SlotSite) -> tuple[list[New | str], list[Edit]]:
    """Its children, and the edits to the original. What opens a section stays, and what ends one moves on."""
    editor, opening = site.editor, list(in_force.blocks(site, opening=True))
    body: list[New | str] = [*in_force.block_of(in_force.restoring(site))]
    edits: list[Edit] = []
    for node, item in zip(editor.element.children, site.measure.content.items, strict=True):
        flow = item.flow if isinstance(item, Sign) else frozenset()
        if _moves_on(site, node, item):
            edits += taken_away(editor, node)
            body.append(_text(node))
        elif not (flow or node in opening or _stands_once(node, item)):
            body.append(editor.edited(node, unnamed(editor, node)))
    return body, edits


def _moves_on(site: SlotSite, node: Node, item: Item) -> bool:
    """It ends a section, so it passes from a measure to its copy."""
    is_jump = isinstance(item, Sign) and not item.flow.isdisjoint(order.JUMPS)
    return is_jump or (node.name == "barline" and node in barlines(site, "right"))


def _stands_once(node: Node, item: Item) -> bool:
    is_heading = (
        node.name == "print" or node.get("location") == "left" or node.find("direction-type/rehearsal")
    )
    return bool(is_heading or (isinstance(item, Attributes) and item.multiple_rests))


def delete(selection: Selection) -> Iterator[Plan]:
    column = column_at(selection)
    before, after = column.beside(-1), column.beside(1)
    if not (before or after):
        raise Unfit("A score needs one measure.")
    column.check_barline(right=False)
    column.check_barline(right=True)
    if column.flow - _OPENING - _CLOSING:
        raise Unfit("This measure has a segno, a coda or a jump. Move that first.")
    opens, closes = column.flow & _OPENING, (column.flow & _CLOSING) - {order.SECTION_END, order.FINAL}
    is_repeated_alone = opens | closes == {order.REPEAT_START, order.REPEAT_END}
    if not is_repeated_alone and (
        (opens and (closes or not after or after.flow & _OPENING))
        or (closes and (not before or before.flow & _CLOSING))
    ):
        raise Unfit("The repeat signs or endings of this measure have no other measure to go to.")
    if column.length == column.bar and max(column.odd_lengths().values(), default=0) > 2:
        raise Unfit("The measures around it would contradict their meter.")

    def steps(bench: Bench) -> None:
        edits, starts = column.removed(), list(ending_in(column))
        for at, site in enumerate(column.sites):
            if after:
                edits += in_force.handed_on(in_force.set_by(in_force.blocks(site)), after.sites[at])
            if after and opens and not is_repeated_alone:
                edits += handed_over(site, after.sites[at], "left")
            if before and not is_repeated_alone and (closes or _takes_right_barline(site, before, not after)):
                edits += handed_over(site, before.sites[at], "right")
        keeps_tempo = after and not opens_with_tempo(after)
        lasting = [
            (
                (last_tempo(site) if keeps_tempo else [])
                + (last_dynamics(site, after.sites[at]) if after else []),
                list(pedalling(site)),
            )
            for at, site in enumerate(column.sites)
        ]
        count = column.count
        is_counted = count and not (after and count_in(after.number) == count)
        bench.apply(edits)
        remove_ends(bench, starts)
        for part, (marks, pedals) in enumerate(lasting):
            _hand_on_directions(bench, column.index, part, marks, pedals)
        bench.enter(Column(bench.document, column.index - (after is None)).sites)
        if count and is_counted and after:
            shift_numbers(bench, column.index, count, -1)

    sites = [site for each in (before, column, after) if each for site in each.sites]
    yield of_measures(
        selection,
        f"Delete {column.name}",
        sites,
        steps,
        Splice(column.index, 1, (), ()),
        [in_measures((*_NEW_SIGNS, "bar-style", "pedal"), sites)],
    )


def _takes_right_barline(site: SlotSite, before: Column, is_last: bool) -> bool:
    """The end of a repeat, a section or the piece moves back. Of two, the stronger one stays."""
    styles = {style.value for node in barlines(site, "right") for style in node.find_all("bar-style")}
    if (is_last and styles - {"regular"}) or "light-heavy" in styles:
        return before.flow.isdisjoint(_CLOSING - {order.SECTION_END})
    return "light-light" in styles and before.flow.isdisjoint(_CLOSING)


def _hand_on_directions(
    bench: Bench, index: int, part: int, marks: list[str], pedals: list[Pedalling]
) -> None:
    """Those of the measure that stood at `index`."""

    def site(at: int) -> SlotSite:
        return bench.site_at(part, at)

    has_next = index < len(bench.document.score.parts[part].slots)
    for done in pedals:
        bench.apply(released(done, site(index - 1)) if index else [])
        bench.apply(pressed(done, site(index)) if has_next else [])
    bench.apply(edit for text in marks for edit in at_start(site(index), text))
