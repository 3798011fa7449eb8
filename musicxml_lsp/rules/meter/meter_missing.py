from collections.abc import Iterator, Sequence
from functools import partial

from musicxml_lsp.edit.fix import FarEdits, Fix, Kind
from musicxml_lsp.rules.base import Place, RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score import words
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.meter.metering import MeterRun
from musicxml_lsp.source.edits import Edit

from .meter_choice import SETS_METERS, choices
from .time_signatures import set_meters

_ADD = Kind("meter: add the first time signature", SETS_METERS, is_tried=False)


class MeterMissing(Rule):
    """A part has no time signature, though nearly all its measures have one length.

    **Wrong:** Measures of three quarters, and no `<time>`.

    **Right:** `<time><beats>3</beats><beat-type>4</beat-type></time>` in the first measure, with
    `print-object="no"` if it is not to be drawn.

    **Why:** Programs assume 4/4, and no measure can be checked against its meter. Where parts differ in
    the length of a measure, the usual length decides which is blamed.

    **Exceptions:** Chant and other free music, `<senza-misura/>`, and parts of fewer than four full
    measures. Parts that lack the same time signature share one finding.
    """

    name = "meter-missing"
    severity = Severity.INFO
    example = Example(
        wrong="d1 C5:3:half. | D5:3:half. | E5:3:half. | F5:3:half. | G5:3:half.",
        right="d1 3/4 C5:3:half. | D5:3:half. | E5:3:half. | F5:3:half. | G5:3:half.",
    )

    def of_run(self, run: MeterRun) -> RawFinding:
        which = f"all {run.measures}" if run.agreeing == run.measures else f"{run.agreeing} of {run.measures}"
        message = f"There is no time signature, but {which} measures last {words.quarters(run.length)}."
        return RawFinding(self, message, Place(), detail=run)

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        run: MeterRun = finding.detail
        sites = [each for each in site.column() if each.usual_length == run.length]
        for meter, share, reason in choices(run, sites):
            title = f"Add a time signature of {meter.label}{' in every part' * (len(sites) > 1)}"
            yield Fix(title, FarEdits(partial(_change, sites, meter)), _ADD, reason=reason, share=share)


def _change(sites: Sequence[Site], meter: Meter) -> list[Edit]:
    return [edit for site in sites for edit in set_meters(site, [meter])]
