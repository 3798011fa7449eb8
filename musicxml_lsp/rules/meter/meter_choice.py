"""The time signatures that are offered for a run of measures."""

from collections.abc import Iterator, Sequence

from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.rules.base import Site
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.meter.metering import MeterRun
from musicxml_lsp.score.meter.signatures import feel, likely_meters

from .time_signatures import symbol_of

_MEASURES_ASKED, _PARTS_ASKED = 16, 4
_MOST_CHOICES, _LEAST_CHANCE = 3, 0.02
# 4/4 and 2/2 bar the same music, so neither is much of a rival to the other.
_SAME_FEEL = 0.02
_LEAST_SHARE = 0.0002
_CLEAR = 0.97
SETS_METERS = Permit(anywhere=("time",))


def evidence(run: MeterRun, sites: Sequence[Site]) -> str:
    """Name what tells the meter, as the case of a kind."""
    is_shown = run.beside or (run.from_time and sites and symbol_of(sites[0]))
    if is_shown:
        return "another part or a symbol shows it"
    return "one meter fits its rhythms" if _likely(run, sites)[0][1] >= _CLEAR else "several meters fit"


def _likely(run: MeterRun, sites: Sequence[Site]) -> list[tuple[Meter, float]]:
    measures = [measure for site in sites[:_PARTS_ASKED] for measure in _sample(site, run)]
    return likely_meters(run.length, run.stated, run.known, measures)


def choices(run: MeterRun, sites: Sequence[Site]) -> Iterator[tuple[Meter, float, str]]:
    """Yield each meter with its share of the odds and its reason. `sites` are the run's first measure in each part."""
    if run.beside:
        yield run.beside, 1, f"Another part has {run.beside.label} here."
        return
    likely = _likely(run, sites)
    reason = f"{run.agreeing} measures last {words.quarters(run.length)}."
    symbol = symbol_of(sites[0]) if run.from_time and sites else None
    if shown := next((meter for meter, _ in likely if meter.label == symbol), None):
        yield shown, 1, f"Its symbol stands for {symbol}."
        unshown = [meter for meter, _ in likely if meter != shown][: _MOST_CHOICES - 1]
        yield from ((meter, _LEAST_SHARE, reason) for meter in unshown)
        return
    (best, best_chance), *others = likely
    rivals = sum(chance for meter, chance in others if feel(meter) != feel(best))
    yield best, 1 - rivals, reason
    for meter, chance in others[: _MOST_CHOICES - 1]:
        if chance >= _LEAST_CHANCE * best_chance or meter in run.known:
            share = chance * (_SAME_FEEL if feel(meter) == feel(best) else 1)
            yield meter, max(share, _LEAST_SHARE), reason


def _sample(site: Site, run: MeterRun) -> Iterator[Measure]:
    for step in range(0, run.measures, max(run.measures // _MEASURES_ASKED, 1)):
        other = site.neighbour(step)
        if other and other.summary.length == run.length:
            yield other.measure
