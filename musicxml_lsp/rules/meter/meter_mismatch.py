from collections.abc import Iterator, Sequence
from functools import partial

from musicxml_lsp.edit.fix import FarEdits, Fix, Kind
from musicxml_lsp.rules.base import Place, RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score import words
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.meter.metering import MeterRun
from musicxml_lsp.source.edits import Edit

from .meter_choice import SETS_METERS, choices, evidence
from .time_signatures import set_meters

_LESS_IF_REMOVED = 0.02
_SET = Kind("meter: give the measures their time signature", SETS_METERS, is_tried=False)


class MeterMismatch(Rule):
    """Measure after measure has a length that is not its meter's, so it is the meter that is wrong.

    **Wrong:** Twenty measures of three quarters under 4/4.

    **Right:** The same measures under 3/4.

    **Why:** Programs pad or cut each measure, and count beats wrongly. A time signature was misread, or
    a change of meter was lost. The finding is on the time signature if that is wrong from the start,
    and else on the first measure that leaves it. It stands for all parts, and checking goes on with the
    length that the measures have.

    **Exceptions:** One or two irregular measures, unless another part has the time signature for them.
    Parts that disagree on the length, parts with meters of their own, and lengths that alternate. The fix
    is not confident where some parts do fill the stated meter, where beams break off at the barline, or
    where the music returns to it with no time signature: notes may have been lost.
    """

    name = "meter-mismatch"
    severity = Severity.ERROR
    example = Example(
        wrong="d1 4/4 C5:3:half. | D5:3:half. | E5:3:half. | F5:3:half.",
        right="d1 3/4 C5:3:half. | D5:3:half. | E5:3:half. | F5:3:half.",
    )

    def of_run(self, run: MeterRun, time: int | None) -> RawFinding:
        """Make the finding for a run of measures.

        `time` is the item with the time signature, in the run's first measure.
        """
        assert run.stated is not None
        which = f"{run.measures}" if run.agreeing == run.measures else f"{run.agreeing} of {run.measures}"
        subject = f"From here on, {which} measures last" if run.measures > 1 else "This measure lasts"
        lengths = f"{words.quarters(run.length)}, where {run.stated.label} has "
        message = f"{subject} {lengths}{words.quarters(run.stated.length)}. "
        if run.disputed:
            lost = "notes" if run.length < run.stated.length else "barlines"
            message += f"Either the meter is wrong, or {lost} are missing."
        else:
            message += "This time signature is wrong." if run.from_time else "A change of meter is missing."
        place = Place(time, "time") if run.from_time and time is not None else Place()
        return RawFinding(self, message, place, detail=run)

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        run: MeterRun = finding.detail
        sites = [each for each in site.column() if _is_under(each, run)]
        kind = _SET.where(
            "notes may be lost"
            if run.disputed
            else "the music returns"
            if run.returns
            else evidence(run, sites)
        )
        where = " in every part" * (len(sites) > 1)
        back = (
            f", and return to {run.stated.label} after these measures" if run.returns and run.stated else ""
        )
        for meter, share, reason in choices(run, sites):
            title = (
                f"Set the time signature to {meter.label}"
                if run.from_time
                else f"Add a time signature of {meter.label}"
            )
            change = partial(_change, sites, run, meter)
            yield Fix(title + where + back, FarEdits(change), kind, reason=reason, share=share)
            if run.from_time and site.measure.start.stated_meter() == meter:
                yield Fix(
                    f"Remove the time signature{where}{back}",
                    FarEdits(partial(change, tidy=True)),
                    kind,
                    share=share * _LESS_IF_REMOVED,
                    reason=f"The music before it is in {meter.label}.",
                )


def _is_under(site: Site, run: MeterRun) -> bool:
    stated = site.metering.stated
    return bool(stated and run.stated and stated.length == run.stated.length)


def _change(sites: Sequence[Site], run: MeterRun, meter: Meter, tidy: bool = False) -> list[Edit]:
    edits = []
    for site in sites:
        measures = filter(None, map(site.neighbour, range(run.measures)))
        edits += set_meters(site, [meter if _is_under(each, run) else None for each in measures], tidy)
    return edits
