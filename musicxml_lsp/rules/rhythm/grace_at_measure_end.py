from collections.abc import Iterator

from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.edit.naming import named
from musicxml_lsp.machine.state import Guard, Outcome
from musicxml_lsp.rules.base import RawFinding, Rule, RuleOptions, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score.events import Measure
from musicxml_lsp.source.outline import COMMENT

_MOVE = Kind("grace note: move it to the next measure", Permit((Aspect.NOTE,)))


class GraceAtMeasureEnd(Rule):
    """A grace note comes after its voice is full.

    **Wrong:** A whole note in 4/4, then a grace note before the barline.

    **Right:** The grace note at the start of the next measure, before its main note.

    **Why:** This is the paper's guard: a grace note leads to a note, and some programs lose one that has
    none in its measure.

    **Exceptions:** The endings of trills are rightly written so, which is why this is off by default.
    A run of grace notes is one finding.
    """

    name = "grace-at-measure-end"
    severity = Severity.WARNING
    example = Example(
        wrong="d1 1/4 C5:1:quarter gD5::eighth | E5:1:quarter",
        right="d1 1/4 C5:1:quarter | gD5::eighth E5:1:quarter",
    )

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        voices = set()
        for _, voice, event, _, _ in outcome.failed(Guard.GRACE_HAS_ROOM):
            if event and voice not in voices:
                voices.add(voice)
                yield self.at(
                    event, "This grace note stands at the barline, with no note after it in its measure."
                )

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        first, after = site.measure.event(finding.place.item), site.neighbour(1)
        line = after.measure.voices.get(first.voice) if after and not after.summary.broken else None
        if not (after and line) or line[0].onset:
            return
        run = [
            e
            for e in site.measure.events
            if e.note.grace and (e.voice, e.onset) == (first.voice, first.onset)
        ]
        editor, nodes = site.editor, [site.editor.item(event.index) for event in run]
        # `remove` leaves the comments of an element behind.
        texts = [COMMENT.sub("", editor.edited(node, [])) for node in nodes]
        edits = [edit for node in nodes for edit in editor.remove(node)]
        edits += after.editor.insert_before(after.editor.item(line[0].index), *texts)
        title = f"Move the grace note{'s' * (len(run) > 1)} before {named(after, line[0], site)}"
        yield Fix(title, edits, _MOVE, [(site.key, event.index) for event in run])
