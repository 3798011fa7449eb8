"""Pairs the ends of part groups, and mends the part list."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.edit.xml import Editor, New
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.outline import Node

_GROUPS = Permit(anywhere=("part-group",))
_RENUMBER = Kind("part group: give both ends one number", _GROUPS)
_STOP = Kind("part group: add its stop", _GROUPS)
_START = Kind("part group: add its start", _GROUPS)
_REMOVE = Kind("part group: remove the end", _GROUPS)
_ADD_ENTRY = Kind("part list: add an entry", Permit(anywhere=((Verb.ADDED, "score-part"),)))


class GroupEnd(NamedTuple):
    place: int
    """Among the `<part-group>` elements."""
    start: bool
    number: str
    meant: str | None = None
    """For a stop, the number of a start that has no other."""


def loose_ends(groups: Sequence[tuple[str, str]]) -> list[GroupEnd]:
    """Of each `<part-group>`'s type and number. Groups may overlap, and a number is free again once it stops."""
    if any(kind not in ("start", "stop") for kind, _ in groups):
        return []
    started: dict[str, GroupEnd] = {}
    loose = []
    for place, (kind, number) in enumerate(groups):
        earlier = started.pop(number, None)
        if kind == "start":
            started[number] = GroupEnd(place, True, number)
            loose += [earlier] if earlier else []
        elif earlier is None:
            loose.append(GroupEnd(place, False, number))
    ends: list[GroupEnd] = []
    for end in sorted([*loose, *started.values()]):
        if not end.start and ends and ends[-1].start and ends[-1].number != end.number:
            end = end._replace(meant=ends.pop().number)
        ends.append(end)
    return ends


def group_fixes(editor: Editor, part_list: Node, group: Node, end: GroupEnd) -> Iterator[Fix]:
    if end.meant is not None:
        yield Fix(
            f"Give the stop the number {quoted(end.meant)}",
            editor.set_attribute(group, "number", end.meant),
            _RENUMBER,
        )
        return
    at, step = part_list.children.index(group), 1 if end.start else -1
    entries = []
    is_bounded = False
    for node in part_list.children[at::step][1:]:
        if node.name == "score-part":
            entries.append(node)
        elif node.name == "part-group" and (node.get("number") or "1") == end.number:
            is_bounded = True
            break
    if entries:
        number = [("number", end.number)] if group.get("number") else []
        new = New("part-group", "", [("type", "stop" if end.start else "start"), *number])
        name = quoted(entries[-1].get("id") or "")
        if end.start:
            # A group has two parts or more. With more to choose from, it may end at any.
            kind = _STOP.where(
                "in the only place" if len(entries) <= 2 + is_bounded else "in one of several places"
            )
            yield Fix(f"Stop the group after part {name}", editor.insert_after(entries[-1], new), kind)
        else:
            yield Fix(f"Start the group at part {name}", editor.insert_before(entries[-1], new), _START)
    yield Fix(
        "Remove this <part-group>",
        editor.remove(group),
        _REMOVE.where("it has parts" if entries else "it has no part"),
    )


def entry_fixes(editor: Editor, root: Node, name: str, place: int) -> Iterator[Fix]:
    """For a part that the list lacks, which is at this place among the parts."""
    entries = list(root.find_all("part-list/score-part"))
    new = New("score-part", [New("part-name")], [("id", name)])
    if entries:
        before = entries[:place][-1:]
        edits = editor.insert_after(before[0], new) if before else editor.insert_before(entries[0], new)
    elif part_list := root.find("part-list"):
        edits = (
            editor.insert_after(part_list.children[-1], new)
            if part_list.children
            else editor.fill(part_list, new)
        )
    elif first := root.find("part") or root.find("measure"):
        edits = editor.insert_before(first, New("part-list", [new]))
    else:
        return
    yield Fix(f"Add a <score-part> for part {quoted(name)}", edits, _ADD_ENTRY)
