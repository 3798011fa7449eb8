"""Finds the runs of measures whose notes lack their signs because they are in another key than the stated one."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

from .unsigned_notes import Fit, Spelling, shifted, suits

# So many notes must lack their signs. If the stated key comes back unannounced, they must be in as many measures.
_FEWEST = 3
# A run passes over one measure that contradicts it, for so many that bear it out.
_FOR_EACH_OUTLIER = 4
_CLEARLY_MORE = 3

Measures = Sequence[Spelling]
"""Those of one part."""


class KeyRun(NamedTuple):
    """Its parts are counted among those that line up. Its measures are indices."""

    parts: tuple[int, ...]
    """The first has the first note that lacks its sign."""
    stated: int
    fit: Fit
    earliest: int
    """From here on the other key suits the notes."""
    first: int
    """The first measure with a note that lacks its sign."""
    last: int
    stop: int
    """The other key suits them up to here."""
    notes: int
    from_start: bool
    """The stated key comes into force at `earliest`, so it may itself be wrong."""
    returns: bool
    """The notes at `stop` need the stated key again."""
    in_concert_key: bool = False
    """The part transposes, and has the key of those that do not."""


def concert_key_runs(parts: Sequence[Measures], part: int) -> Iterator[KeyRun]:
    """Where a transposing part has the key of a part in concert pitch, and its notes suit the transposed key."""
    measures, end = parts[part], 0
    for (keys, shift), group in groupby(measures, key=lambda each: (tuple(each.fits), each.shift)):
        under_key = range(end, end := end + len(list(group)))
        if not shift:
            continue
        # The concert key may change while this part keeps its own.
        for is_shared, indices in groupby(under_key, key=partial(_is_concert_key, parts, keys)):
            span = list(indices)
            start, stop = span[0], span[-1] + 1
            if is_shared and _leans_to_transposed_key(measures[start:stop]):
                right = shifted(keys[0], shift)
                yield KeyRun(
                    (part,),
                    keys[0],
                    Fit(right, right),
                    start,
                    start,
                    stop - 1,
                    stop,
                    0,
                    True,
                    stop < end,
                    True,
                )


def _is_concert_key(parts: Sequence[Measures], keys: tuple[int, ...], at: int) -> bool:
    """Tell whether the parts in concert pitch have these keys in a measure. Some may have none, as timpani do."""
    is_met = False
    for other in parts:
        if not other[at].shift:
            if (own := tuple(other[at].fits)) == keys:
                is_met = True
            elif own != (0,):
                return False
    return is_met


def _leans_to_transposed_key(measures: Measures) -> bool:
    """Music with no key at all has none in its transposing parts either, and draws each sign."""
    transposed, stated = map(sum, zip(*(each.leaning for each in measures), strict=True))
    is_keyless = 0 in measures[0].fits and not any(each.unsigned for each in measures)
    return transposed > max(1, _CLEARLY_MORE * stated) and not is_keyless


def key_runs(parts: Sequence[Measures], taken: Sequence[KeyRun], able: Sequence[int]) -> Iterator[KeyRun]:
    """Outside the runs that are `taken`, and only in the parts that are `able` to have a key."""
    covered = {
        (part, run.stated, at) for run in taken for part in run.parts for at in range(run.first, run.stop)
    }
    tried = set(covered)
    starts = {
        (at, part, note.fifths)
        for part in able
        for at, measure in enumerate(parts[part])
        for note in measure.unsigned
        if note.sign is None and note.fifths in measure.fits
    }
    for at, part, stated in sorted(starts):
        assert stated is not None
        if (part, stated, at) in tried or not (alone := _run(parts, (part,), stated, at)):
            continue
        tried.update((part, stated, index) for index in range(at, alone.stop))
        span, members, fit = range(at, alone.last + 1), [part], alone.fit
        for other in able:
            if other != part and not any((other, stated, index) in covered for index in span):
                if shared := _narrowed(fit, parts[other], stated, span):
                    members, fit = [*members, other], shared
        run = (len(members) > 1 and _run(parts, tuple(members), stated, at)) or alone
        if run.notes >= _FEWEST and (not run.returns or _bearing_out(parts, run) >= _FEWEST):
            own = {(each, stated, index) for each in run.parts for index in range(at, run.stop)}
            covered |= own
            tried |= own
            yield run


def _narrowed(fit: Fit, measures: Measures, stated: int, span: range) -> Fit | None:
    for at in span:
        if (own := measures[at].fits.get(stated)) is None or not (fit := fit & own):
            return None
    return fit


def _run(parts: Sequence[Measures], members: tuple[int, ...], stated: int, first: int) -> KeyRun | None:
    def column(at: int) -> Fit | None:
        """None where one of the parts is not under the stated key."""
        fit = Fit()
        for part in members:
            if not 0 <= at < len(parts[part]) or (own := parts[part][at].fits.get(stated)) is None:
                return None
            fit &= own
        return fit

    if not (fit := column(first)):
        return None
    last, notes, measures, outliers, at = first, 0, 0, 0, first
    # A contradiction ends the run, unless the next measure that tells the keys apart bears the run out.
    doubt: tuple[int, Fit] | None = None
    while (own := column(at)) is not None:
        if not fit & own:
            if doubt or measures < (outliers + 1) * _FOR_EACH_OUTLIER:
                break
            doubt = at, fit
        else:
            fit &= own
            if lacking := _lacking(parts, members, stated, at):
                last, notes, measures = at, notes + lacking, measures + 1
                outliers, doubt = outliers + bool(doubt), None
        at += 1
    stop, fit = doubt or (at, fit)
    earliest = first
    while (
        (own := column(earliest - 1)) is not None
        and fit & own
        and not _lacking(parts, members, stated, earliest - 1)
    ):
        earliest, fit = earliest - 1, fit & own
    from_start, returns = column(earliest - 1) is None, column(stop) is not None
    return KeyRun(members, stated, fit, earliest, first, last, stop, notes, from_start, returns)


def _lacking(parts: Sequence[Measures], members: tuple[int, ...], stated: int, at: int) -> int:
    notes = (note for part in members for note in parts[part][at].unsigned)
    return sum(note.sign is None and note.fifths == stated for note in notes)


def _bearing_out(parts: Sequence[Measures], run: KeyRun) -> int:
    return sum(bool(_lacking(parts, run.parts, run.stated, at)) for at in range(run.first, run.last + 1))


def explained(run: KeyRun, measure: Spelling) -> frozenset[int]:
    """The notes of one of a run's measures that need no sign under its other key."""
    own = (note for note in measure.unsigned if note.sign is None and note.fifths == run.stated)
    return frozenset(note.item for note in own if suits(note.pitch, run.fit.lowest))
