"""Puts each kind of fix to the test: on blind slips, on habits that run through a score, and on real pairs."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from copy import deepcopy
from pathlib import Path
from random import Random
from typing import NamedTuple

from lxml import etree

from benchmarks.fixes.pairs import Pair, places_of
from benchmarks.notes import parse
from benchmarks.seeding import rare_notation, score_slips
from benchmarks.seeding.blind import MOSTLY_VALID, OF_A_TYPIST, OF_ELEMENTS, Elements, slips_by_name
from musicxml_lsp.check.comparing import changes_by, facts_of, revised_measures
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding, locate_roughly
from musicxml_lsp.compare.changes import score_changes
from musicxml_lsp.edit.fix import Basis, Fix, nearby_edits
from musicxml_lsp.repair.circumstances import circumstance_of
from musicxml_lsp.repair.condition import condition_of
from musicxml_lsp.repair.finder import FixFinder, is_swamped, rule_fixes
from musicxml_lsp.repair.habits import habit_edits_here, habit_fix, has_cure
from musicxml_lsp.repair.rivals import Trials
from musicxml_lsp.source.disk.files import load
from musicxml_lsp.source.edits import Edit, apply_edits, difference, reversal

_FINDINGS_OF_A_SLIP, _PLACES_OF_A_HABIT, _REAL_PLACES_OF_A_HABIT = 3, 3, 20
_WITHOUT_POSITIONS = 0.25
_OF_ANY_SORT, _ALIKE_IN_A_SCORE = 0.15, 2
_MOST_FINDINGS_BEFORE, _DRAWS_OF_A_RARE_NAME = 40, 2


class Option(NamedTuple):
    """A fix that was offered."""

    kind: str | None
    """None for the first fix of the rhythm search, whose odds are its `share`."""
    share: float
    leaves_more: bool
    is_right: bool


class Choice(NamedTuple):
    """The fixes for one finding."""

    options: list[Option]
    circumstance: str | None
    said: str


def clean_text(path: Path) -> str | None:
    text = load(path).text
    with closing(Document(text)) as document:
        return text if document.root == "score-partwise" and not locate_roughly(document) else None


def restores(right: Document, repaired: str) -> bool:
    """The comparison with the right score finds nothing."""
    text = str(right.text)
    if repaired == text:
        return True
    edits = [difference(text, repaired)]
    if revised_measures(right, edits) is None:
        try:
            parse(repaired)
        except etree.XMLSyntaxError:
            return False
    return not changes_by(right, edits)


def _rivals(document: Document, located: LocatedFinding) -> Iterator[tuple[Fix, bool]]:
    """The fixes of a finding's rule that the table is asked about, each with whether it leaves more findings."""
    fixes = [fix for fix in rule_fixes(document, located) if fix.kind.basis is Basis.MEASURED]
    clearing = Trials(document).clearing(fixes, located.finding.rule)
    fewest = min((each.findings for each in clearing), default=0)
    return ((each.fix, each.findings > fewest) for each in clearing if not each.is_doubtful)


def _judged(right: Document, document: Document, located: LocatedFinding) -> list[Option]:
    return [
        Option(
            fix.kind.name,
            fix.share,
            leaves_more,
            restores(right, apply_edits(str(document.text), fix.edits)),
        )
        for fix, leaves_more in _rivals(document, located)
    ]


def blind_choices(path: Path, seed: int, shares: Mapping[str, float], draws: int) -> list[Choice]:
    """Judge the findings that each slip adds to a score. `shares` are its part of the `draws` for each name.

    Most slips break the schema, and in the same few ways. So most draws are among those that seldom do, and a
    score has only a few findings about its XML judged that offer the same kinds.
    """
    return _blind_choices(load(path).text, path, Random(f"{seed} {path.stem}"), shares, draws)


def _blind_choices(
    text: str, path: Path, rng: Random, shares: Mapping[str, float], draws: int
) -> list[Choice]:
    if rng.random() < _WITHOUT_POSITIONS:
        text = re.sub(r' default-[xy]="[^"]*"', "", text)
    right = Document(text)
    before = locate_roughly(right)
    if (
        right.root != "score-partwise"
        or len(before) > _MOST_FINDINGS_BEFORE
        or any(each.finding.rule.about_reading for each in before)
    ):
        return []
    known, document, elements = set(map(_identity, before)), right.copy(), Elements(text)
    named = [
        each
        for among, part in ((MOSTLY_VALID, 1), (2 * OF_ELEMENTS + OF_A_TYPIST, _OF_ANY_SORT))
        for each in slips_by_name(
            elements, rng, among, {name: part * draws * share for name, share in shares.items()}
        )
    ]
    choices, seen = [], Counter()
    for name, slip in rng.sample(named, len(named)):
        undoing = reversal([slip], document.text.between)
        document.edit(slip)
        found = [each for each in locate_roughly(document) if _identity(each) not in known]
        for located in found[:_FINDINGS_OF_A_SLIP]:
            if any(each.finding.rule.about_reading for each in found):
                seen[kinds := tuple(fix.kind.name for fix in rule_fixes(document, located))] += 1
                if seen[kinds] > _ALIKE_IN_A_SCORE:
                    continue
            if options := _judged(right, document, located):
                circumstance = circumstance_of(document, located, condition_of(document))
                choices.append(Choice(options, circumstance, f"{path.stem} {name}"))
        document.edit(undoing[0])
    return choices


def rare_choices(path: Path, seed: int) -> Iterator[Choice]:
    """Judge fixes for notation that few right scores have, by first giving it to a song."""
    if (text := clean_text(path)) is None:
        return
    rng = Random(f"{seed} {path.stem} rare")
    for dress, shares in rare_notation.DRESSINGS.items():
        dress(root := rare_notation.opening(text), rng)
        dressed = etree.tostring(root, encoding="unicode")
        yield from _blind_choices(dressed, path, rng, shares, _DRAWS_OF_A_RARE_NAME)
    for slip in rare_notation.SLIPS:
        if (wrong := slip(right := rare_notation.opening(text), rng)) is not None:
            sides = (Document(etree.tostring(each, encoding="unicode")) for each in (right, wrong))
            yield from _first_choices(*sides, f"{path.stem} {slip.__name__.replace('_', ' ')}")


def _identity(located: LocatedFinding) -> object:
    slot = located.slot
    return slot and (slot.part.id, slot.number), located.finding.message


def habit_choices(path: Path, seed: int, names: Sequence[str]) -> Iterator[Choice]:
    """A habit's fix is right at a place if the comparison finds nothing in that measure."""
    text = clean_text(path)
    for name in names if text else ():
        slip = score_slips.SLIPS[name]
        right, rng = parse(text), Random(f"{seed} {path.stem} {name}")
        if slip is score_slips.lengths_alternate and not score_slips.alternate(right):
            continue
        # A wrong meter is seeded in figures, which cannot tell that the right one was drawn as a C.
        etree.strip_attributes(right, "symbol")
        if not slip(wrong := deepcopy(right), rng):
            continue
        document = Document(etree.tostring(wrong, encoding="unicode"))
        if slip in (score_slips.wrong_meter, score_slips.lost_meter):
            yield from _first_choices(
                Document(etree.tostring(right, encoding="unicode")), document, f"{path.stem} meter"
            )
        members = [each for each in locate_roughly(document) if has_cure(each) and each.slot]
        if members and (fix := habit_fix(FixFinder(document), members[0], None)) and not fix.safe:
            repaired = Document(apply_edits(str(document.text), fix.edits))
            left = score_changes(
                facts_of(Document(etree.tostring(right, encoding="unicode"))), facts_of(repaired)
            )
            differing = {(change.new.part, change.new.measure_index) for change in left if change.new}
            places = places_of(document)
            for located in rng.sample(members, min(len(members), _PLACES_OF_A_HABIT)):
                option = Option(fix.kind.name, 1, False, places[located.slot] not in differing)
                yield Choice([option], None, f"{path.stem} {name}")


def _first_choices(right: Document, document: Document, said: str) -> Iterator[Choice]:
    known = set(map(_identity, locate_roughly(right)))
    for located in [each for each in locate_roughly(document) if _identity(each) not in known][:1]:
        if options := _judged(right, document, located):
            yield Choice(options, None, said)


def real_choices(path: Path) -> Iterator[Choice]:
    pair = Pair(path)
    document, places, seen = pair.document, places_of(pair.document), []
    finder = FixFinder(document)
    for located in locate_roughly(document):
        rule, place = located.finding.rule, places.get(located.slot)
        if place not in pair.right or (place, rule) in pair.unmended or is_swamped(located):
            continue

        def is_right(edits: Sequence[Edit], place: tuple = place) -> bool:
            revised = {places[each.slot]: each.new.music for each in revised_measures(document, edits) or ()}
            return bool(revised) and all(
                pair.agrees(at, music)
                for at, music in {
                    place: pair.facts.parts[place[0]].measures[place[1]].music,
                    **revised,
                }.items()
                if at in pair.right
            )

        circumstance, options = circumstance_of(document, located, finder.condition), []
        if has_cure(located):
            seen.append(located.habit.name)
            fix = habit_fix(finder, located, None)
            if fix and not fix.safe and seen.count(located.habit.name) <= _REAL_PLACES_OF_A_HABIT:
                options = [Option(fix.kind.name, 1, False, is_right(habit_edits_here(finder, located)))]
        elif not rule.about_rhythm:
            options = [
                Option(fix.kind.name, fix.share, more, is_right(fix.edits))
                for fix, more in _rivals(document, located)
            ]
        elif place not in seen:
            seen.append(place)
            for fix, confidence in finder.searched(located.slot).ranked(rule, most=1)[:1]:
                chance = min(confidence, 0.9999)
                options = [
                    Option(None, chance / (1 - chance), False, is_right(nearby_edits(fix.edits) or fix.edits))
                ]
        if options:
            yield Choice(options, circumstance, f"{path.stem} {place} {rule.name}")
