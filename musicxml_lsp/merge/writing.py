"""Writes a merged score. Each measure gets the divisions that it counts in, and each conflict its comments."""

from collections.abc import Sequence

from musicxml_lsp.compare.from_musicxml import InForce, MusicXMLFacts
from musicxml_lsp.edit.writing.rescaling import declare_first
from musicxml_lsp.edit.xml import Editor, numeral, space_before
from musicxml_lsp.score.time import Number
from musicxml_lsp.source.conflicts import as_conflict
from musicxml_lsp.source.edits import apply_edits
from musicxml_lsp.source.limits import Unreadable
from musicxml_lsp.source.outline import outline

from .header import MergedHeader
from .markup.pieces import enclosed, joined
from .parts import MergedPart
from .rows import Dispute, PartBlock
from .score_text import Cell, PartText

_Written = tuple[PartBlock, list[Cell], list[Cell], Number | None]
"""An entry, its two versions as they are written, and the divisions after ours."""


def declaring(
    cells: Sequence[Cell], in_force: Number | None, reader: MusicXMLFacts
) -> tuple[list[Cell], Number | None]:
    """Let each measure that counts in other divisions than those in force declare its own. Also return the last."""
    written = []
    for cell in cells:
        own = cell.before.divisions
        if own and own != in_force and not cell.declared_first and outline(cell.body).children:
            text = f"<measure>{cell.body}</measure>"
            text = apply_edits(text, declare_first(Editor(outline(text).children[0], 0), own))
            cell = cell._replace(body=text.removeprefix("<measure>").removesuffix("</measure>"))
        written.append(cell)
        in_force = reader.after(cell.text, InForce(in_force)).divisions
    return written, in_force


class ScoreWriter:
    def __init__(self, reader: MusicXMLFacts) -> None:
        self._reader = reader
        self.disputes: dict[Dispute, int] = {}
        """The conflicts that it has written, each with its number."""

    def text(self, header: MergedHeader, parts: Sequence[MergedPart]) -> str:
        pieces = [header.opening]
        for ours, theirs, dispute in header.entries:
            pieces.append(
                self._either(dispute, joined([ours] if ours else []), joined([theirs] if theirs else []))
            )
        indent = _indent(pieces[-1]) if header.entries else ""
        pieces += (
            self._timewise(parts, indent)
            if header.is_timewise
            else [self._part(each, indent) for each in parts]
        )
        return "".join(pieces) + header.closing

    def _either(
        self, dispute: Dispute | None, ours: str, theirs: str, divisions: Number | None = None
    ) -> str:
        if dispute is None:
            return ours
        number = self.disputes.setdefault(dispute, len(self.disputes) + 1)
        unit = numeral(divisions) if divisions else None
        return as_conflict(number, dispute.reason, ours, theirs, _indent(ours or theirs), unit)

    def _measures(self, part: MergedPart) -> list[_Written]:
        written: list[_Written] = []
        in_force = None
        for entry in part.entries:
            ours, after = declaring(entry.cells, in_force, self._reader)
            theirs, after_theirs = declaring(entry.rivals, in_force, self._reader)
            written.append((entry, ours, theirs, after))
            # If the two versions leave different divisions, the next measure must declare its own.
            in_force = None if entry.dispute and after != after_theirs else after
        return written

    def _part(self, part: MergedPart, indent: str) -> str:
        if part.dispute:
            ours, theirs = (
                _partwise(each, _run(each.cells), indent) if each else "" for each in part.versions[1:]
            )
            return self._either(part.dispute, ours, theirs)
        runs = (
            self._either(entry.dispute, _run(ours), _run(theirs), divisions)
            for entry, ours, theirs, divisions in self._measures(part)
        )
        if part.open_id and (theirs_part := part.versions.theirs):
            # Only the start tag follows the part list, so the measures keep both sides' changes.
            tags = self._either(part.open_id, indent + part.shell.tag, indent + theirs_part.tag)
            before = part.shell.lead.removesuffix(indent)
            return (
                before
                + tags
                + enclosed(part.shell.tag, "".join(runs) + part.shell.trail).removeprefix(part.shell.tag)
            )
        return _partwise(part.shell, "".join(runs), indent)

    def _timewise(self, parts: Sequence[MergedPart], indent: str) -> list[str]:
        columns = [[entry.column for entry in part.entries] for part in parts]
        if any(part.dispute or part.open_id for part in parts) or any(each != columns[0] for each in columns):
            raise Unreadable(
                "The two sides disagree about the parts of a timewise score. Convert it to partwise."
            )
        shells, pieces = [part.shell for part in parts], []
        for row in zip(*map(self._measures, parts), strict=True):
            entry = row[0][0]
            if entry.is_reshaped:
                ours, theirs = (
                    "".join(
                        _around(cells[0], "".join(map(_in_part, shells, cells)), indent)
                        for cells in zip(*version, strict=True)
                    )
                    for version in ([each[1] for each in row], [each[2] for each in row])
                )
                pieces.append(self._either(entry.dispute, ours, theirs))
                continue
            inner = (
                self._either(
                    entry.dispute,
                    _in_part(shell, ours[0]),
                    "".join(_in_part(shell, cell) for cell in theirs),
                    divisions,
                )
                for shell, (entry, ours, theirs, divisions) in zip(shells, row, strict=True)
            )
            pieces.append(_around(row[0][1][0], "".join(inner), indent))
        return pieces


def _indent(text: str) -> str:
    return space_before(text, len(text) - len(text.lstrip()))


def _run(cells: Sequence[Cell]) -> str:
    return "".join(cell.lead + cell.text for cell in cells)


def _partwise(shell: PartText, measures: str, indent: str) -> str:
    """A part that comes from a timewise score has no space of its own around it."""
    lead, trail = (shell.lead, shell.trail) if shell.lead else (indent, shell.trail or indent)
    return lead + enclosed(shell.tag, measures + trail)


def _in_part(shell: PartText, cell: Cell) -> str:
    return cell.lead + enclosed(shell.tag, cell.body)


def _around(cell: Cell, parts: str, indent: str) -> str:
    lead, trail = cell.around or (indent, indent)
    return lead + enclosed(cell.tag, parts + trail)
