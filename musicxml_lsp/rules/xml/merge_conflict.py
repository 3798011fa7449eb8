import re
from collections.abc import Iterator, Sequence

from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.edit.writing.recounting import recounted
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.rules.base import Place, RawFinding, Rule, Severity
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score.time import Number, divide
from musicxml_lsp.source.chunks import Scanner
from musicxml_lsp.source.conflicts import Conflict, Disputed
from musicxml_lsp.source.edits import Edit, Span

_TAKE = Kind("conflict: take one side", Permit(anywhere=tuple(Aspect)), is_only_offered=True, is_tried=False)
_NUMBER = re.compile(r"""<measure\s(?:[^<>]*?\s)?number\s*=\s*["']([0-9]{1,8})["']""")


class MergeConflict(Rule):
    """A merge has left two versions of a passage.

    **Wrong:** Our measure between two comments that start with `musicxml-lsp conflict`, of which the second holds
    their measure. Or git's own markers, from `<<<<<<<` to `>>>>>>>`.

    **Right:** One version, and no marker.

    **Why:** Other programs show only our version, or cannot open the file at all.

    **Exceptions:** None. Only a person can choose, so `fix` never takes a side.
    """

    name = "merge-conflict"
    severity = Severity.ERROR
    about_reading = True
    can_be_ignored = False
    needs_a_decision = True
    example = Example(
        wrong="d1 1/4 {<!-- musicxml-lsp conflict 1, start. Both changed the note. -->} C5:1:quarter "
        "{<!-- musicxml-lsp conflict 1, theirs:} D5:1:quarter {-->}",
        right="d1 1/4 D5:1:quarter",
    )

    def choices(self, finding: RawFinding, text: str) -> Iterator[Fix]:
        conflict, divisions = finding.detail
        stretches: Sequence[Disputed] = conflict.stretches
        around = [(each.whole.start, each.ours.start, each.ours.end, each.whole.end) for each in stretches]
        cuts = [Edit(start, end, "") for ends in around for start, end in (ends[:2], ends[2:]) if start < end]
        if any(each.theirs is None for each in stretches):
            yield Fix("Remove the marker", cuts, _TAKE)
            return
        yield Fix("Take ours", cuts, _TAKE)
        edits = []
        for each, now in zip(stretches, divisions, strict=True):
            edits.append(Edit(*each.whole, _in_divisions(each, now)))
            edits += () if conflict.is_from_git else _renumbering(text, each)
        yield Fix("Take theirs", edits, _TAKE)


def open_conflict(
    rule: Rule, conflict: Conflict, marker: Span, divisions: Sequence[Number | None]
) -> RawFinding:
    """`divisions` are those that are now in force after our version of each stretch."""
    if any(each.theirs is None for each in conflict.stretches):
        message = "This marker is left over from a merge conflict."
    elif conflict.is_from_git:
        message = "Git could not merge these lines, and has left both versions."
    else:
        message = f"Merge conflict. {conflict.reason} The score has our version, and a comment keeps theirs."
    return RawFinding(rule, message, Place(span=marker), detail=(conflict, divisions))


def _in_divisions(stretch: Disputed, now: Number | None) -> str:
    """The part may have been rescaled while the conflict was open."""
    theirs, then = stretch.theirs or "", read_number(stretch.divisions)
    return recounted(theirs, divide(now, then)) if now and then else theirs


def _renumbering(text: str, stretch: Disputed) -> Iterator[Edit]:
    """Let the numbers run on after their version, if it has more or fewer measures than ours."""
    ours, theirs = (
        [int(number) for number in _NUMBER.findall(version)]
        for version in (text[slice(*stretch.ours)], stretch.theirs or "")
    )
    if len(ours) == len(theirs):
        return
    start, end = stretch.whole.end, len(text)
    if "<score-timewise" not in text:
        tags = Scanner(text[start:]).tags()
        end = start + next((tag.start() for tag in tags if tag[2] == "part"), 0)
    # The search goes into comments, since their versions of later conflicts have numbers too.
    following = list(_NUMBER.finditer(text, start, end))
    if not following or (ours and int(following[0][1]) != ours[-1] + 1):
        return
    last = int(following[0][1])
    by = (theirs[-1] + 1 if theirs else ours[0]) - last
    for match in following if by else ():
        if int(match[1]) > last + 1 or int(match[1]) < int(following[0][1]):
            return
        last = max(last, int(match[1]))
        yield Edit(*match.span(1), str(int(match[1]) + by))
