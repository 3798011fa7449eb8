from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import FarEdits, Fix, Kind
from musicxml_lsp.formats.musicxml.numbers import read_count
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import Place, Ranks, RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import changed
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.edits import Edit

_RENUMBER = Kind("measure number: take the other part's", Permit(anywhere=("number",)))


class _Numbering(NamedTuple):
    number: str
    runs_on: bool


def _rank_of_model(ranks: Ranks[_Numbering | None]) -> int:
    """Return the top part if the next agrees with it, and else one with the commonest number."""
    tops = sorted((rank, vote) for vote, parts in ranks.items() if vote for rank in parts[:2])
    if len(tops) < 2 or tops[0][1].number == tops[1][1].number:
        return tops[0][0] if tops else 0
    counts: Counter[str] = Counter()
    for vote, parts in ranks.items():
        if vote:
            counts[vote.number] += len(parts)
    return max(tops, key=lambda top: (counts[top[1].number], top[1].runs_on))[0]


class MeasureNumberMismatch(Rule):
    """A measure has another number here than in the other parts.

    **Wrong:** The flute counts its measures from 1, and the piano from 0.

    **Right:** One number for the measures that are played together.

    **Why:** Programs that join the parts by number, as the conversion to `score-timewise` does, shift
    them against each other or lose measures.

    **Exceptions:** Numbers that repeat, skip or start again in all parts alike, and parts with
    `non-controlling` measures. Only the first measure of a run is reported. The part that differs from
    most is blamed or, of two, the one whose count breaks off.
    """

    name = "measure-number-mismatch"
    severity = Severity.WARNING
    example = changed(
        """
        <score-partwise version="4.0">
          <part-list>
            <score-part id="P1"><part-name/></score-part>
            <score-part id="P2"><part-name/></score-part>
          </part-list>
          <part id="P1"><measure number="1"/></part>
          <part id="P2"><measure number="5"/></part>
        </score-partwise>
        """,
        old='"5"',
        new='"1"',
        suffix=".musicxml",
    )

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        content = measure.content
        return None if content.broken else (content.number or "").strip() or None

    def across(self, site: Site) -> list[RawFinding]:
        # Nearly always a measure agrees with the top part, and the other parts need not be looked at.
        for other in site.in_parts():
            if other is not site:
                if other.digest(self) != site.digest(self) and (model := self._model(site)):
                    own, right = (quoted(each.digest(self)) for each in (site, model))
                    message = f"This measure has the number {own}, but is {right} in another part."
                    return [RawFinding(self, message, Place())]
                break
        return []

    def _model(self, site: Site) -> Site | None:
        """Return the measure that has the right number, if this one is the first of its part to differ from it."""
        model = site.of_rank(site.poll(self._numbering, _rank_of_model))
        own, right = site.neighbour(-1), model.neighbour(-1)
        goes_on = own and right and own.digest(self) != right.digest(self)
        return None if goes_on or model.digest(self) == site.digest(self) else model

    def _numbering(self, site: Site) -> _Numbering | None:
        return _Numbering(number, self._runs_on(site)) if (number := site.digest(self)) else None

    def _runs_on(self, site: Site) -> bool:
        """Tell whether its number is one more than the last. A first number is judged by the second."""
        pair = (site.neighbour(-1), site) if site.index else (site, site.neighbour(1))
        first, second = (read_count(each.digest(self)) if each else None for each in pair)
        # Only a pickup is counted as 0.
        if site.digest(self) == "0" and not site.index and site.summary.length == site.summary.bar:
            return False
        return second == (first or 0) + 1

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        if model := self._model(site):
            title = f"Renumber from here like the other part, starting with {quoted(model.digest(self))}"
            yield Fix(title, FarEdits(lambda: self._renumbered(site, model)), _RENUMBER)

    def _renumbered(self, first: Site, first_model: Site) -> list[Edit]:
        edits: list[Edit] = []
        site: Site | None = first
        model: Site | None = first_model
        while site and model and (site is first or site.digest(self) != model.digest(self)):
            if site.digest(self) and model.digest(self):
                edits += site.editor.set_attribute(site.editor.element, "number", model.digest(self))
            site, model = site.neighbour(1), model.neighbour(1)
        return edits
