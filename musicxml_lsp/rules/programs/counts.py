"""Durations and divisions that a program cannot count with."""

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from math import lcm

from musicxml_lsp.edit.fix import FarEdits, Fix
from musicxml_lsp.edit.writing.exactness import has_entities
from musicxml_lsp.edit.writing.rescaling import MAX_DIVISIONS, scaled
from musicxml_lsp.edit.xml import numeral
from musicxml_lsp.rules.base import Place, Rule, Site
from musicxml_lsp.rules.targets import Program
from musicxml_lsp.score.events import Event, Measure, Placed
from musicxml_lsp.score.items import Attributes, Move, Note
from musicxml_lsp.score.time import Number, divide
from musicxml_lsp.source.edits import Edit

from .pitfall import Harm, Pitfall, Snag, is_sound, part_of, same_music, whole_part

_RECOUNT = same_music("count the part in whole divisions")
_DECIMAL = re.compile(r"(?:duration|divisions)>\s*[-+0-9]*\.")


def _find_decimal(site: Site, rule: Rule) -> Iterator[Snag]:
    editor = site.editor
    for item, child in enumerate(editor.element.children if _DECIMAL.search(editor.source) else ()):
        node = child.find("duration") or child.find("divisions")
        if node and "." in node.value and child.name != "figured-bass" and not site.content.items[item].flaws:
            harm = {
                Program.PARTITURA: "cannot read it, and shifts the notes",
                Program.LILYPOND: "refuses the file",
            }
            yield Snag(Place(item, node.name), f"This <{node.name}> has a decimal point.", harm)
            return


def _changes(measure: Measure) -> Iterator[Placed]:
    """Yield the declarations that change the divisions after a measure's first note or move, and before its last."""
    steps = measure.steps()
    for placed in measure.signs:
        if isinstance(placed.sign, Attributes) and steps and steps[0].index < placed.item < steps[-1].index:
            if placed.context.divisions != measure.context_at(placed.item - 1).divisions:
                yield placed


def _find_change(site: Site, rule: Rule) -> Iterator[Snag]:
    if site.summary.last_declaration is None or not is_sound(site):
        return
    measure = site.measure
    for change in _changes(measure):
        harm: Harm = {}
        backups = [shift for shift in measure.shifts if shift.move.backward]
        if any(shift.index < change.item or shift.end < change.onset for shift in backups):
            harm[Program.PARTITURA] = "reads wrong lengths"
        if _misleads_verovio(measure):
            harm[Program.VEROVIO] = "shifts the notes"
        yield Snag(
            Place(change.item, "divisions"), "The divisions change within a measure that has a backup.", harm
        )
        return


def _misleads_verovio(measure: Measure) -> bool:
    """Verovio adds up durations whatever their divisions, and places the first note after a backup by that sum."""
    total: Number = 0
    run = 0
    for step in measure.steps():
        if not isinstance(step, Event):
            total += (step.move.duration or 0) * (-1 if step.move.backward else 1)
            continue
        if step.run != run and max(total, 0) != step.count(step.onset):
            return True
        run, total = step.run, total + (step.note.duration or 0)
    return False


def _mend(snag: Snag, site: Site, rule: Rule) -> Iterator[Fix]:
    edits = FarEdits(partial(_recounted, site), scope=(_RECOUNT, part_of(site)))
    yield Fix("Count the whole part in one number of divisions, with whole durations", edits, _RECOUNT)


def _recounted(site: Site) -> list[Edit]:
    """There are no edits if the part's divisions are in doubt, or if no sensible number serves it all."""
    sites = list(whole_part(site))
    least = 1
    for there in sites:
        measure = there.measure
        if (
            there.summary.broken
            or has_entities(there)
            or measure.implied
            or measure.first_undeclared is not None
        ):
            return []
        for at, item in enumerate(measure.content.items):
            old = Fraction(measure.context_at(at).divisions or 1)
            duration = item.duration if isinstance(item, Note | Move) else None
            least = lcm(least, old.numerator, ((duration or 0) / old).denominator)
    if least > MAX_DIVISIONS:
        return []
    edits: list[Edit] = []
    for there in sites:
        editor, measure = there.editor, there.measure
        for at, node in enumerate(editor.element.children):
            edits += scaled(editor, node, divide(least, measure.context_at(at).divisions or 1))
            if (zero := node.find("duration")) and re.fullmatch(r"0*\.0*", zero.value):
                edits += editor.set_text(zero, numeral(0))
    return edits


DECIMAL_COUNT = Pitfall("durations-decimal", (Program.PARTITURA, Program.LILYPOND), _find_decimal, _mend)
DIVISIONS_MIDWAY = Pitfall("divisions-midway", (Program.VEROVIO, Program.PARTITURA), _find_change, _mend)
