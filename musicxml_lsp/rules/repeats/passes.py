"""Endings whose numbers leave a pass through the repeat with no ending, or with two."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count, islice
from typing import NamedTuple

from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.rules.base import Site
from musicxml_lsp.score import play_order as order
from musicxml_lsp.score.words import listed, quoted
from musicxml_lsp.source.edits import Edit

from .posts import Fault, Post, PostsIn, ending_posts, next_ending_post

_NUMBERS = re.compile(r"[1-9][0-9]{0,8}(?:, ?[1-9][0-9]{0,8}){0,31}")
_SHOWN_PASSES = re.compile(r"([0-9]+)(?:[.\s]*(?:[-\u2010-\u2015~]|to|bis|à|a)\s*([0-9]+))?")
_NO_WORDS = re.compile(r"[-\u2010-\u2015~0-9.,\s]+")
_MOST_ENDINGS, _LONGEST_ENDING = 32, 1000
_IF_SECOND = 0.2
_RENUMBER = Kind("ending: number it anew", Permit(anywhere=("ending",)))


class _Ending(NamedTuple):
    first: Site
    start: Post
    last: Site
    stop: Post

    @property
    def label(self) -> str:
        return self.start.label or ""


def faults(site: Site, start: Post, posts_in: PostsIn) -> Iterator[Fault]:
    """Judge the numbers of the ending that starts here, and of its whole repeat if it is the first."""
    if (ending := _ending(site, start, posts_in)) is None:
        return
    group = _group(ending, posts_in)
    if message := _wrong_passes(group, posts_in):
        if group[0].first.index == site.index and group[0].start == start:
            yield Fault(message, start.place, _renumbering, start)
    elif (own := _passes(ending.label)) and (other := _passes(ending.stop.label)) and own != other:
        message = f"This ending starts as number {quoted(ending.label)}, but stops as {quoted(ending.stop.label or '')}."
        yield Fault(message, start.place, _matching, start)


def _passes(label: str | None) -> list[int]:
    """An empty number says that the passes are not known, and one that breaks the schema is reported there."""
    return sorted(set(map(int, label.split(",")))) if label and _NUMBERS.fullmatch(label) else []


def _ending(site: Site, start: Post, posts_in: PostsIn) -> _Ending | None:
    last, stop = _beside(site, start, 1, posts_in)
    is_whole = stop and (start.name, stop.name) == (order.ENDING_START, order.ENDING_END)
    return _Ending(site, start, last, stop) if stop and is_whole else None


def _beside(site: Site, post: Post, step: int, posts_in: PostsIn) -> tuple[Site, Post | None]:
    own = ending_posts(site, posts_in)
    at = own.index(post) + step
    return (site, own[at]) if 0 <= at < len(own) else next_ending_post(site, step, posts_in)


def _neighbour(ending: _Ending, step: int, posts_in: PostsIn) -> _Ending | None:
    """Find the next or the previous ending. A look at the repeat signs mostly spares the walk to a distant one."""
    first, signs = ending.first, ending.first.order.signs
    if step > 0:
        turns = _signs_between(first, order.REPEAT_END, first.index, first.index + _LONGEST_ENDING)
        if not turns or order.ENDING_START not in signs(turns[0] + 1):
            return None
    elif not first.index or order.REPEAT_END not in signs(first.index - 1):
        return None
    if step > 0:
        site, start = _beside(ending.last, ending.stop, 1, posts_in)
    else:
        site, stop = _beside(ending.first, ending.start, -1, posts_in)
        site, start = _beside(site, stop, -1, posts_in) if stop else (site, None)
    return _ending(site, start, posts_in) if start else None


def _signs_between(site: Site, sign: str, start: int, stop: int) -> Sequence[int]:
    places = site.order.places(sign)
    return places[bisect_left(places, start) : bisect_left(places, stop)]


def _are_alternatives(before: _Ending, after: _Ending) -> bool:
    """Tell whether the music turns back between two endings, just before the second starts."""
    site, start = before.first, after.first.index
    turns = _signs_between(site, order.REPEAT_END, site.index, start)
    is_new = _signs_between(site, order.REPEAT_START, site.index + 1, start + (after.label == "1"))
    return list(turns) == [start - 1] and not is_new


def _group(ending: _Ending, posts_in: PostsIn) -> list[_Ending]:
    """Return the endings of one repeat, in order."""
    group = [ending]
    for _ in range(_MOST_ENDINGS):
        if (before := _neighbour(group[0], -1, posts_in)) and _are_alternatives(before, group[0]):
            group.insert(0, before)
        elif (after := _neighbour(group[-1], 1, posts_in)) and _are_alternatives(group[-1], after):
            group.append(after)
        else:
            break
    return group


def _wrong_passes(group: Sequence[_Ending], posts_in: PostsIn) -> str | None:
    passes = [_passes(each.label) for each in group]
    if not all(passes):
        return None
    counts = Counter(number for own in passes for number in own)
    lacking = next(number for number in count(1) if number not in counts)
    said = f"These endings are numbered {listed([quoted(each.label) for each in group])}"
    said = said if group[1:] else f"This ending is numbered {quoted(group[0].label)}"
    if lacking < max(counts) and not _may_lack(group, posts_in):
        return f"{said}, so pass {lacking} has none."
    twice = min((number for number in counts if counts[number] > 1), default=None)
    return f"{said}, so pass {twice} has two." if twice else None


def _may_lack(group: Sequence[_Ending], posts_in: PostsIn) -> bool:
    """Tell whether a pass may be taken elsewhere: after a jump, or by an ending that stands apart or is not whole."""
    first, last = group[0], group[-1]
    site = first.first
    if site.order.places(order.DA_CAPO) or site.order.places(order.DAL_SEGNO):
        return True
    if not _signs_between(site, order.REPEAT_END, site.index, last.last.index + 1) and not group[1:]:
        return True
    there, earlier = _beside(site, first.start, -1, posts_in)
    if there.summary.broken:
        return True
    # With no forward repeat between them, an earlier ending may belong to the same repeat.
    is_open = earlier and not _signs_between(site, order.REPEAT_START, there.index, site.index + 1)
    return bool(is_open) and 1 not in _passes(first.label)


def _is_valid(labels: Sequence[str | None]) -> bool:
    numbers = sorted(number for label in labels for number in _passes(label))
    return all(map(_passes, labels)) and numbers == list(range(1, len(numbers) + 1))


def _shown(ending: _Ending) -> str:
    return _label_for(ending.first.editor.item(ending.start.item).nearest(ending.start.path).value)


def _label_for(text: str) -> str:
    """Return the passes that the text of an ending names: `1, 2, 3` for `1., 2., 3.` and for `1.-3.`."""
    spans = (range(int(first), int(last or first) + 1) for first, last in _SHOWN_PASSES.findall(text[:80]))
    return ", ".join(str(number) for span in spans for number in span[: _MOST_ENDINGS + 1])


def _renumbering(site: Site, start: Post, posts_in: PostsIn) -> Iterator[Fix]:
    """Take the numbers from the shown text or the stops, where those are valid. Else count the endings off."""
    ending = _ending(site, start, posts_in)
    assert ending is not None
    group, numbers = _group(ending, posts_in), count(1)
    sizes = (len(_passes(_shown(each)) or _passes(each.label)) for each in group)
    counted = [", ".join(map(str, islice(numbers, size))) for size in sizes]
    stated = [list(map(_shown, group)), [each.stop.label or "" for each in group]]
    told = [labels for labels in stated if _is_valid(labels)]
    # Numbers that are shared may also be one too many on the earlier ending, as in "1, 2" and "2".
    later = [{n for each in group[at + 1 :] for n in _passes(each.label)} for at in range(len(group))]
    trimmed = [
        ", ".join(str(number) for number in _passes(each.label) if number not in taken)
        for each, taken in zip(group, later, strict=True)
    ]
    guessed = [labels for labels in (counted, trimmed) if _is_valid(labels)]
    for rank, labels in enumerate(told or guessed):
        edits = [
            edit
            for each, label in zip(group, labels, strict=True)
            for edit in _labelled(each, label, posts_in)
        ]
        title = f"Number the ending{'s' * (len(group) > 1)} {listed([quoted(label) for label in labels])}"
        kind = _RENUMBER.where("the file tells how" if told else "by their order")
        yield Fix(title, edits, kind, share=_IF_SECOND**rank)


def _matching(site: Site, start: Post, posts_in: PostsIn) -> Iterator[Fix]:
    if ending := _ending(site, start, posts_in):
        edits = _labelled(ending, ending.label, posts_in)
        yield Fix(
            f"Give the stop the number {quoted(ending.label)}", edits, _RENUMBER.where("like its start")
        )


def _labelled(ending: _Ending, label: str, posts_in: PostsIn) -> list[Edit]:
    """Number both ends, in each part that has them alike. A text that shows the old number follows."""
    edits = []
    for site, own in ((ending.first, ending.start), (ending.last, ending.stop)):
        for part in site.column() if _passes(own.label) != _passes(label) else ():
            for post in ending_posts(part, posts_in):
                if (post.name, post.label) == (own.name, own.label):
                    node = part.editor.item(post.item).nearest(post.path)
                    edits += part.editor.set_attribute(node, "number", label)
                    if _NO_WORDS.fullmatch(node.value) and _passes(_label_for(node.value)) == _passes(
                        own.label
                    ):
                        dot = "." * node.value.endswith(".")
                        edits += part.editor.set_text(node, label.replace(",", f"{dot},") + dot)
    return edits
