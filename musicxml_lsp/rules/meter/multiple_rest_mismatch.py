from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import FarEdits, Fix, Kind
from musicxml_lsp.edit.silent_measures import rest_measures, skipped_numbers
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import Place, RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import changed
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.items import Attributes, MultipleRest
from musicxml_lsp.source.edits import Edit

_MOST_ADDED = 1000
_LESS_LIKELY = 0.2
_REMOVE = Kind("multiple rest: remove it", Permit(("measure-style",)))
_RECOUNT = Kind("multiple rest: correct its count", Permit(("measure-style",)))
_ADD_MEASURES = Kind(
    "multiple rest: add its measures", Permit(anywhere=(Aspect.MEASURE, "length", "rest")), is_tried=False
)


class _Silence(NamedTuple):
    sounding: frozenset[int]
    """The staves that have notes."""
    rests: tuple[tuple[int, MultipleRest], ...]
    """Each with its item."""


class _Excess(NamedTuple):
    rest: MultipleRest
    silent: int
    """How many measures it can cover."""


class MultipleRestMismatch(Rule):
    """A multiple rest covers measures with notes, or runs past the end.

    **Wrong:** `<multiple-rest>4</multiple-rest>`, with notes in the third measure.

    **Right:** The count of the silent measures. Each of them is a `<measure>` of its own.

    **Why:** Programs draw the rest in place of all the measures that it counts, so their notes are lost.

    **Exceptions:** The measures under a multiple rest may be empty, or hold cue notes. One that is for
    a single staff leaves the other staves free.
    """

    name = "multiple-rest-mismatch"
    severity = Severity.WARNING
    example = changed(
        "d1 1/4 {<attributes><measure-style><multiple-rest>3</multiple-rest></measure-style></attributes>} "
        "r:1: | r:1: | C5:1:quarter",
        old=">3<",
        new=">2<",
    )

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        """Note the staves with notes and the multiple rests, in the measures that a multiple rest may reach."""
        if not measure.end.resting:
            return None
        rests = tuple(
            (item, rest)
            for item, sign, _, _ in measure.signs
            if isinstance(sign, Attributes)
            for rest in sign.multiple_rests
        )
        return _Silence(frozenset(event.note.staff for event in measure.events if _sounds(event)), rests)

    def across(self, site: Site) -> Iterator[RawFinding]:
        # Programs write one for each staff, and those that agree are one fault.
        excesses: dict[tuple[int, int], list[tuple[int, MultipleRest]]] = {}
        for item, rest in site.digest(self).rests:
            if (silent := self._silent(site, rest)) < rest.measures:
                excesses.setdefault((rest.measures, silent), []).append((item, rest))
        for (measures, silent), rests in excesses.items():
            if site.neighbour(silent) is None:
                fault = f"the part ends after {silent}"
            else:
                fault = f"there are notes after {silent}" if silent else "its own measure has notes"
            message = f"This multiple rest counts {measures} measure{'s' * (measures != 1)}, but {fault}."
            places = [Place(item, rest.path) for item, rest in rests]
            related = tuple(("The same on another staff", place) for place in places[1:])
            yield RawFinding(self, message, places[0], None, related, _Excess(rests[0][1], silent))

    def _silent(self, site: Site, rest: MultipleRest) -> int:
        """Count the measures of a multiple rest that have no notes.

        From another multiple rest or broken XML on, all count.
        """
        for count in range(rest.measures):
            other = site.neighbour(count) if count else site
            if other is None:
                return count
            silence: _Silence | None = other.digest(self)
            if silence is None or other.summary.broken or (count and silence.rests):
                break
            if rest.staff in silence.sounding if rest.staff else silence.sounding:
                return count
        return rest.measures

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        rest, silent = finding.detail
        editor, missing = site.editor, rest.measures - silent
        places = (finding.place, *(place for _, place in finding.related))
        nodes = [editor.item(place.item).nearest(place.path) for place in places]
        if not silent:
            styles = [editor.item(place.item).nearest(place.path.partition("/")[0]) for place in places]
            yield Fix(
                "Remove the multiple rest", [edit for node in styles for edit in editor.remove(node)], _REMOVE
            )
            return
        last = site.neighbour(silent - 1) or site
        column = list(site.in_parts())
        # Measures can be added only where every part that lines up with this one rests as long.
        can_add = (
            missing <= _MOST_ADDED
            and editor.element.name == "measure"
            and all(
                part.digest(self)
                and any(
                    (own.measures, self._silent(part, own)) == (rest.measures, silent)
                    for _, own in part.digest(self).rests
                )
                for part in column
            )
        )
        is_left_out = skipped_numbers(last) == missing
        if can_add:
            yield Fix(
                f"Add {missing} measure{'s' * (missing != 1)} of rest",
                FarEdits(partial(_added, last, rest.measures, missing)),
                _ADD_MEASURES.where("the numbers skip them" if is_left_out else "the numbers go on"),
                share=1 if is_left_out else _LESS_LIKELY,
                reason="The measure numbers leave room for them." if is_left_out else None,
            )
        edits = [edit for node in nodes for edit in editor.set_text(node, str(silent))]
        # Some writers give a multiple rest one measure, whatever it counts.
        is_doubtful = is_left_out or (can_add and silent == 1)
        kind = _RECOUNT.where("measures may be left out").only_offered() if is_doubtful else _RECOUNT
        yield Fix(f"Set the count to {silent}", edits, kind, share=_LESS_LIKELY if is_left_out else 1)


def _added(last: Site, measures: int, missing: int) -> list[Edit]:
    parts = last.in_parts()
    return [edit for part in parts for edit in (*_cut_to_one(part, measures), *rest_measures(part, missing))]


def _cut_to_one(site: Site, measures: int) -> list[Edit]:
    """Shorten a rest that lasts all the measures, and the backups over it, to one measure."""
    bar = site.summary.bar or 0
    steps = [
        step for step in site.measure.steps() if bar and step.stated in (measures * bar, -measures * bar)
    ]
    return [edit for step in steps for edit in site.editor.set_duration(step.index, step.count(bar))]


def _sounds(event: Event) -> bool:
    return not (event.note.rest or event.note.cue)
