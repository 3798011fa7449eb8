"""Seeds one cause that runs through a right score: a wrong meter, a lost change of meter, or a habit.

Like the slips in one measure, each is made and judged with lxml. The first fix restores the score if it leaves
no finding, and the notes, beams, ties and meters are as they were. 4/4 may stand for 2/2, but not 3/4 for 6/8.
"""

import random
from collections.abc import Callable, Sequence
from copy import deepcopy
from fractions import Fraction
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from benchmarks.common import for_each, percent, print_table
from benchmarks.notes import Element, parse, read_parts
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.measured import CONFIDENT
from musicxml_lsp.repair.ranking import ranked_fixes
from musicxml_lsp.source.disk.files import load
from musicxml_lsp.source.edits import apply_edits

METERS = [(2, 4), (3, 4), (4, 4), (5, 4), (6, 4), (2, 2), (3, 2), (3, 8), (6, 8), (9, 8), (12, 8)]
# Fewer measures under a meter are irregular ones, and fewer slips are no habit.
FEWEST_MEASURES, FEWEST_SLIPS = 4, 8
ROUNDED_DIVISIONS = 256


def _drop(*elements: Element) -> None:
    for element in elements:
        element.getparent().remove(element)


def _figures(time: Element) -> tuple[int, int]:
    return sum(map(int, time.findtext("beats").split("+"))), int(time.findtext("beat-type"))


def _length(time: Element) -> Fraction:
    return 4 * Fraction(*_figures(time))


def _signatures(root: Element) -> list[list[Element]]:
    """Each time signature that holds for some measures, in all parts."""
    columns = zip(*(part.findall("measure") for part in root.iterfind("part")), strict=True)
    times = [
        [time for measure in column for time in measure.xpath("attributes/time[beats]")] for column in columns
    ]
    starts = [at for at, found in enumerate(times) if found] + [len(times)]
    return [times[at] for at, end in pairwise(starts) if end - at >= FEWEST_MEASURES]


def wrong_meter(root: Element, rng: random.Random) -> bool:
    for times in rng.sample(found := _signatures(root), len(found))[:1]:
        beats, unit = rng.choice([each for each in METERS if 4 * Fraction(*each) != _length(times[0])])
        for time in times:
            time.find("beats").text, time.find("beat-type").text = str(beats), str(unit)
            time.attrib.pop("symbol", None)
    return bool(found)


def lost_meter(root: Element, rng: random.Random) -> bool:
    changes = [
        times
        for times in _signatures(root)
        if (earlier := times[0].xpath("../../preceding-sibling::measure/attributes/time[beats]"))
        and _length(earlier[-1]) != _length(times[0])
    ]
    _drop(*(rng.choice(changes) if changes else ()))
    return bool(changes)


def beams_never_ended(root: Element, rng: random.Random) -> bool:
    ends, is_left_out = root.xpath("//beam[.='end']"), rng.random() < 0.5
    enough = len(root.xpath("//beam[.='end' and @number='1']")) >= FEWEST_SLIPS
    for end in ends:
        end.text = "continue"
    _drop(*(ends if is_left_out else ()))
    return enough


def ties_never_stopped(root: Element, rng: random.Random) -> bool:
    enough = len(root.xpath("//tie[@type='stop']")) >= FEWEST_SLIPS
    _drop(*root.xpath("//tie[@type='stop'] | //tied[@type='stop']"))
    return enough


def wrong_order(root: Element, rng: random.Random) -> bool:
    first, second = rng.choice(
        [("voice", "type"), ("duration", "voice"), ("type", "stem"), ("alter", "octave")]
    )
    parents = root.xpath(f"//*[{first} and {second} and ancestor::measure]")
    for parent in parents:
        parent.find(second).addnext(parent.find(first))
    return len(parents) >= FEWEST_SLIPS


def rests_doubled(root: Element, rng: random.Random) -> bool:
    rests, is_repeated = root.xpath("//note[rest/@measure='yes']"), rng.random() < 0.5
    enough = len({rest.getparent() for rest in rests}) >= FEWEST_SLIPS
    for rest in rests:
        duration = rest.find("duration")
        for backup in rest.xpath("following-sibling::backup[1]/duration"):
            backup.text = str(int(backup.text) + int(duration.text))
        if is_repeated:
            rest.addnext(deepcopy(rest))
        else:
            duration.text = str(2 * int(duration.text))
    return enough


def chord_durations(root: Element, rng: random.Random) -> bool:
    durations, factor = root.xpath("//note[chord]/duration"), rng.choice([0, 2, 3])
    for duration in durations:
        duration.text = str(int(duration.text) * factor)
    return (
        len(root.xpath("//note[not(chord) and following-sibling::note[1][chord and duration]]"))
        >= FEWEST_SLIPS
    )


def rounding(root: Element, rng: random.Random) -> bool:
    """Each duration is rounded by itself, and each move makes up for what went before."""
    rounded = set()
    for part in root.iterfind("part"):
        scale = Fraction(1)
        for measure in part.iterfind("measure"):
            exact, cursor = Fraction(0), 0
            for element in measure.iter("divisions", "duration", "offset"):
                kind, sign = element.getparent().tag, -1 if element.getparent().tag == "backup" else 1
                if element.tag == "divisions":
                    scale = Fraction(ROUNDED_DIVISIONS, int(element.text))
                length = Fraction(element.text) * scale
                new = round(length)
                if kind in ("backup", "forward"):
                    new = sign * (round(exact + sign * length) - cursor)
                if element.tag == "duration" and kind != "figured-bass" and not element.xpath("../chord"):
                    exact, cursor = exact + sign * length, cursor + sign * new
                    rounded |= {measure} if new != length and kind == "note" else set()
                element.text = str(new)
    return len(rounded) >= FEWEST_SLIPS


def alternate(root: Element) -> bool:
    """Make a right score of one meter into one whose measures are long and short in turn, by joining them."""
    if len({_length(time) for time in root.xpath("//time[beats]")}) != 1 or root.xpath(
        "//repeat | //*[@implicit]"
    ):
        return False
    beats, unit = _figures(root.xpath("//time[beats]")[0])
    _drop(*root.xpath("//time | //multiple-rest/.."))
    for rest in root.xpath("//rest[@measure]"):
        del rest.attrib["measure"]
    for part in root.iterfind("part"):
        measures = part.findall("measure")
        for first, second in zip(measures[::3], measures[1::3], strict=False):
            first.extend(second)
            _drop(second)
        for at, measure in enumerate(part.iterfind("measure")):
            count = beats * (2 if at % 2 == 0 and 3 * (at // 2) + 1 < len(measures) else 1)
            time = f"<time><beats>{count}</beats><beat-type>{unit}</beat-type></time>"
            measure.insert(0, etree.fromstring(f"<attributes>{time}</attributes>"))
            measure.set("number", str(at + 1))
    return len(root.findall("part[1]/measure")) >= 2 * FEWEST_SLIPS


def lengths_alternate(root: Element, rng: random.Random) -> bool:
    _drop(*root.xpath("part/measure[position() > 1]/attributes[time]"))
    return True


SLIPS: dict[str, Callable[[Element, random.Random], bool]] = {
    "wrong meter": wrong_meter,
    "lost change of meter": lost_meter,
    "beams never ended": beams_never_ended,
    "ties never stopped": ties_never_stopped,
    "elements in one wrong order": wrong_order,
    "measure rests doubled": rests_doubled,
    "chord notes with a wrong duration": chord_durations,
    "rounding": rounding,
    "lengths that alternate": lengths_alternate,
}


def _music(root: Element) -> tuple[object, ...]:
    meters, meter = [], None
    for measure in root.iterfind("part/measure"):
        for time in measure.xpath("attributes/time[beats]"):
            beats = _figures(time)[0]
            meter = _length(time), beats > 3 and beats % 3 == 0
        meters.append(meter)
    marks = [
        sorted((mark.tag, mark.get("type") or mark.text) for mark in note.iter("beam", "tie", "tied"))
        for note in root.iter("note")
    ]
    return read_parts(root), meters, marks


class Outcome(NamedTuple):
    slip: str
    causes: int
    """Findings, with each habit counted once."""
    restored: bool
    confident: bool
    said: str


def _text(root: Element) -> str:
    return etree.tostring(root, encoding="unicode")


def _outcome(name: str, right: Element, wrong: str, path: Path) -> Outcome:
    document = Document(wrong)
    found = [each for each in locate(document) if not each.habit or each.habit.first is each.finding]
    ranked = ranked_fixes(FixFinder(document), found[0]) if found else []
    fixed = apply_edits(wrong, ranked[0].fix.edits) if ranked else wrong
    left = locate(Document(fixed))
    differing = [
        at
        for at, (new, old) in enumerate(zip(_music(parse(fixed)), _music(right), strict=True))
        if new != old
    ]
    said = [f"{each.slot and each.slot.number} {each.finding.message}" for each in (*found[:3], *left[:1])]
    said += [fix.title for fix, _ in ranked[:1]] + [("notes", "meters", "marks")[at] for at in differing]
    is_confident = bool(ranked) and ranked[0].confidence >= CONFIDENT
    return Outcome(name, len(found), not (left or differing), is_confident, f"{path.stem} {said}")


def try_slips(path: Path, seed: int) -> list[Outcome]:
    text = load(path).text
    if locate(Document(text)) or parse(text).tag != "score-partwise":
        return []
    outcomes = []
    for name, slip in SLIPS.items():
        right = parse(text)
        if slip is lengths_alternate and (not alternate(right) or locate(Document(_text(right)))):
            continue
        if slip(wrong := deepcopy(right), random.Random(f"{seed} {path.stem} {name}")):
            outcomes.append(_outcome(name, right, _text(wrong), path))
    return outcomes


def report_whole_scores(paths: Sequence[Path], seed: int, list_misses: bool) -> None:
    outcomes = [outcome for found in for_each(partial(try_slips, seed=seed), paths) for outcome in found]
    rows = []
    for name in (*SLIPS, "all"):
        own = [outcome for outcome in outcomes if name in (outcome.slip, "all")]
        counts = (
            sum(each.causes == 1 for each in own),
            sum(each.causes == 1 and each.restored for each in own),
            sum(each.restored and each.confident for each in own),
        )
        rows.append((name, len(own), *(percent(count, len(own)) for count in counts)))
    print_table(
        ("Slip", "Tried", "One finding or habit", "… and one fix restores it", "Restored confidently"), rows
    )
    for outcome in sorted(outcomes) if list_misses else ():
        if outcome.causes != 1 or not (outcome.restored and outcome.confident):
            print(*outcome)
