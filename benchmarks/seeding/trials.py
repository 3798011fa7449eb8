"""Wrong scores beside their right ones: misread on purpose, or by a real recogniser."""

import random
import re
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from benchmarks.common import scores_in
from benchmarks.notes import Measure, align, parse, read_parts
from benchmarks.seeding.misreadings import misread, refine
from benchmarks.seeding.page import smudge, strip_page
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.rules.registry import DEFAULT, RULES
from musicxml_lsp.source.disk.files import load

Place = tuple[int, int]
"""The part and the measure, both counted from 0."""

RHYTHM_RULES = tuple(name for name, rule in RULES.items() if rule.about_rhythm and name in DEFAULT)
_FITTED_MOVEMENTS = ("op12_", "op44i_1", "op44i_2")


class Trial(NamedTuple):
    text: str
    right: dict[Place, Measure]
    """What each wrong measure should hold."""
    kinds: dict[Place, str]
    exact: bool
    """Pitches, values and rests count too, and not only when notes sound."""

    def is_right(self, place: Place, measure: Measure) -> bool:
        right = self.right[place]
        return measure == right if self.exact else measure.rhythm == right.rhythm


def is_for_fitting(path: Path) -> bool:
    """Half of the scores are for fitting the weights, and the others for the figures."""
    if path.parent.name == "omr":
        return any(name in path.name for name in _FITTED_MOVEMENTS)
    # ASAP has some movements twice, with and without their repeats.
    return zlib.crc32(re.sub(r"_(no|extra)_.*|_repeat.*", "", path.stem).encode()) % 2 == 0


def right_scores(corpus: Path, folder: str, fitting: bool) -> list[Path]:
    paths = scores_in(corpus / folder)
    return [p for p in paths if is_for_fitting(p) == fitting and (folder != "omr" or ".right" in p.name)]


def recognised_scores(corpus: Path) -> list[Path]:
    return [path for path in scores_in(corpus / "omr") if ".right" not in path.name]


def flagged(text: str, rules: Iterable[str] = (*RHYTHM_RULES, "duration-rounded")) -> set[Place]:
    """The measures with a finding about rhythm."""
    document = Document(text, Settings(frozenset(rules)))
    slots = (located.slot for located in locate(document))
    return {(document.score.parts.index(slot.part), slot.index) for slot in slots if slot}


def seeded(
    path: Path,
    seed: int,
    mixed: bool,
    page: bool,
    redraw: bool = True,
    measures: int | None = None,
    smudged: bool = False,
) -> Trial | None:
    """`measures` keeps only so many from the start."""
    root = parse(load(path).text)
    for part in root.iterfind("part") if measures else ():
        del part[measures:]
    text = etree.tostring(root, encoding="unicode")
    if not refine(root) or flagged(text, ["duration-rounded"]):
        return None
    if not page:
        strip_page(root)
    if smudged:
        smudge(root, random.Random(f"{seed} {path.stem}"))
    right, faulty = read_parts(root), flagged(text)
    sound = {(p, m) for p, part in enumerate(right) for m in range(len(part))} - faulty
    kinds = misread(root, sound, random.Random(f"{seed} {path.stem} {mixed}"), mixed, redraw)
    return Trial(
        etree.tostring(root, encoding="unicode"), {(p, m): right[p][m] for p, m in kinds}, kinds, True
    )


def recognised(path: Path) -> Trial:
    text = load(path).text
    read, right = (read_parts(parse(each)) for each in (text, load(path.with_suffix(".right.mxl")).text))
    wrong = {
        (p, m): right[p][there]
        for m, there in align(read, right).items()
        for p in range(len(read))
        if read[p][m].rhythm != right[p][there].rhythm
    }
    return Trial(text, wrong, dict.fromkeys(wrong, "recognition"), False)
