"""Renumber the measures. A pickup is 0, and the second half of a split measure is not counted."""

from collections.abc import Iterator, Sequence
from string import ascii_lowercase

from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.edit.measures import count_in, renumbered
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.plan import Plan
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.score.time import Time
from musicxml_lsp.source.edits import Edit

from .columns import Column


def renumber(selection: Selection) -> Iterator[Plan]:
    document, site = selection.document, selection.sites[0]
    Column(document, site.index, site)
    if document.score.broken:
        raise Unfit("The XML of a measure is not well-formed.")
    parts = document.score.parts
    numbers = list(_numbers(parts[0].slots))
    wrong = [
        at for at, number in enumerate(numbers) if any(part.slots[at].number != number for part in parts)
    ]
    if not wrong:
        raise Unfit("The measures are numbered in order already.")

    def edits(bench: Bench) -> list[Edit]:
        tags = ((tag, numbers[at]) for at in wrong for tag in Column(bench.document, at).tags())
        return [edit for tag, number in tags for edit in tag.set_attribute(tag.element, "number", number)]

    yield Plan(
        f"Renumber the measures, from {numbers[0]} to {numbers[-1]}",
        [],
        lambda bench: bench.at_last(lambda: edits(bench)),
        [],
    )


def _numbers(slots: Sequence[Slot]) -> Iterator[str]:
    summaries = [slot.result.summary for slot in slots if slot.result]
    count = pieces = 0
    left: Time = 0
    for at, (slot, summary) in enumerate(zip(slots, summaries, strict=True)):
        old, lacking = (slot.number or "").strip(), (summary.bar or summary.length) - summary.length
        is_half = any(after.implicit and after.length <= lacking for after in summaries[at + 1 : at + 2])
        if not at and lacking > 0 and (old == "0" or (summary.implicit and not is_half)):
            yield "0"
        elif at and old and count_in(old) is None and (summary.implicit or lacking > 0):
            yield old
            left -= summary.length
        elif summary.implicit and 0 < summary.length <= left and pieces < len(ascii_lowercase):
            yield f"{count}{ascii_lowercase[pieces]}"
            pieces, left = pieces + 1, left - summary.length
        else:
            count, pieces, left = count + 1, 0, lacking
            yield str(count)


def shift_numbers(bench: Bench, index: int, last: int, by: int) -> None:
    """Those from a measure on, as far as they run on from `last`."""

    def edits() -> list[Edit]:
        score = bench.document.score
        firsts = (score.site(slot) for part in score.parts for slot in part.slots[index : index + 1])
        # In a timewise score, all parts share the one tag.
        return list(dict.fromkeys(edit for site in firsts for edit in renumbered(site, last, by)))

    bench.at_last(edits)
