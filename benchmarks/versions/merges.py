"""Merges two seeded edits of public scores: `python -m benchmarks.versions.merges FOLDER [SCORES] [SEED]`.

Both edits are plain replacements in one text, so making both at once gives the right result with no merging.
"""

import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from random import Random
from typing import NamedTuple

from benchmarks.common import print_table, scores_in
from musicxml_lsp.check.comparing import facts_of
from musicxml_lsp.check.document import Document
from musicxml_lsp.compare.changes import score_changes
from musicxml_lsp.merge.scores import merge_texts
from musicxml_lsp.source.disk.files import load
from musicxml_lsp.source.edits import Edit, apply_edits
from musicxml_lsp.source.outline import Node, outline

_MEASURES, _TRIALS = 8, 6
_STEPS = "CDEFGAB"
_BEFORE_LYRICS = ("lyric", "play", "listen")


class Seeded(NamedTuple):
    name: str
    edits: list[Edit]


def _value(node: Node, text: str) -> Edit:
    return Edit(node.inner_start, node.inner_end, text)


def _before(note: Node, names: tuple[str, ...], text: str) -> Edit:
    at = next((child.start for child in note.children if child.name in names), note.inner_end)
    return Edit(at, at, text)


def edits_of(note: Node, way: int) -> Iterator[Seeded]:
    """The edits that can be made to a pitched note. Those of two ways are rivals."""
    step, duration, kind = note.nearest("pitch/step"), note.find("duration"), note.find("type")
    yield Seeded("pitch", [_value(step, _STEPS[(_STEPS.index(step.value) + 1 + way) % len(_STEPS)])])
    lyric = f'<lyric number="9"><text>{("la", "lu")[way]}</text></lyric>'
    yield Seeded("lyric", [_before(note, _BEFORE_LYRICS[1:], lyric)])
    if not note.find("notations"):
        fermata = f"<notations><fermata>{('normal', 'angled')[way]}</fermata></notations>"
        yield Seeded("mark", [_before(note, _BEFORE_LYRICS, fermata)])
    if note.find("chord"):
        yield Seeded(
            "note", [Edit(note.start, note.end, "") if way else _value(note.nearest("pitch/octave"), "8")]
        )
        return
    words = (
        f"<direction><direction-type><words>{('dolce', 'secco')[way]}</words></direction-type></direction>"
    )
    yield Seeded("sign", [Edit(note.start, note.start, words)])
    if duration and kind and kind.value == "quarter" and not int(duration.value) % 4:
        count, name = int(duration.value) // (2, 4)[way], ("eighth", "16th")[way]
        gap = f"<forward><duration>{int(duration.value) - count}</duration></forward>"
        if not re.match(r"\s*<note[^>]*>\s*<chord", note.source[note.end : note.end + 200]):
            yield Seeded(
                "rhythm", [_value(duration, str(count)), _value(kind, name), Edit(note.end, note.end, gap)]
            )


def rescaled(text: str, factor: int = 3) -> str:
    pattern = r"(<(?:divisions|duration|offset)\b[^>]*>)(-?\d+)<"
    return re.sub(pattern, lambda match: f"{match[1]}{int(match[2]) * factor}<", text)


def on_one_line(text: str) -> str:
    return re.sub(r">\s*\n\s*<", "><", text)


def with_new_measure(text: str) -> str:
    """Put an empty measure after the first of each part, and let the numbers run on."""

    def lengthened(part: re.Match[str]) -> str:
        first, end, rest = part[0].partition("</measure>")
        rest = re.sub(r'(<measure number=")(\d+)"', lambda match: f'{match[1]}{int(match[2]) + 1}"', rest)
        number = int(re.findall(r'<measure number="(\d+)"', first + '<measure number="1"')[0]) + 1
        return f'{first}{end}<measure number="{number}"><sound dynamics="1"/></measure>{rest}'

    return re.sub(r"<part .*?</part>", lengthened, text, flags=re.DOTALL)


FORMS: dict[str, Callable[[str], str]] = {
    "as it is": str,
    "other divisions": rescaled,
    "one line": on_one_line,
    "a new measure": with_new_measure,
}


def differences(old: str, new: str) -> list[str]:
    with closing(Document(old)) as first, closing(Document(new)) as second:
        return [change.message for change in score_changes(facts_of(first), facts_of(second))]


def outcome(base: str, ours: str, theirs: str, both: str) -> str:
    """Merge in both orders: `both`, `conflict`, or `wrong`."""
    results = [merge_texts(base, ours, theirs), merge_texts(base, theirs, ours)]
    if any(not result.conflicts and differences(both, result.text) for result in results):
        return "wrong"
    return "conflict" if any(result.conflicts for result in results) else "both"


class Trial(NamedTuple):
    place: str
    form: str
    names: tuple[str, str]
    texts: tuple[str, str, str, str]
    """The base, the two sides, and the score with both edits. Of two rivals, it has only the first."""


def trials(text: str, rng: Random) -> Iterator[Trial]:
    """One pair of edits for each kind of place."""
    measures = [
        [note for note in measure.find_all("note") if note.find("pitch")]
        for measure in outline(text).find_all("score-partwise/part/measure")
    ]
    if len(filled := [notes for notes in measures if len(notes) > 1]) < 2:
        return
    note = rng.choice(rng.choice(filled))
    for place, notes in (
        ("two measures", [rng.choice(each) for each in rng.sample(filled, 2)]),
        ("two notes of a measure", rng.sample(rng.choice(filled), 2)),
        ("one place", [note, note]),
    ):
        first = rng.choice(list(edits_of(notes[0], 0)))
        rivals = list(edits_of(notes[1], 1))
        is_one = notes[0] is notes[1]
        second = rng.choice([each for each in rivals if not is_one or each.name == first.name])
        name, form = rng.choice(list(FORMS.items()))
        ours, theirs = apply_edits(text, first.edits), apply_edits(text, second.edits)
        both = apply_edits(text, first.edits + ([] if is_one else second.edits))
        yield Trial(place, name, (first.name, second.name), (text, form(ours), theirs, form(both)))


def opening(text: str) -> str:
    """The first measures of each part, which keeps a trial quick."""
    cuts = [
        Edit(part.children[_MEASURES - 1].end, part.children[-1].end, "")
        for part in outline(text).find_all("score-partwise/part")
        if len(part.children) > _MEASURES
    ]
    return apply_edits(text, cuts)


def main(folder: str, count: str = "40", seed: str = "1") -> None:
    rng, tally = Random(int(seed)), Counter[tuple[str, str]]()
    for path in rng.sample(
        scores_in(*(Path(folder, name) for name in ("asap", "lieder", "exporters"))), int(count)
    ):
        text = opening(load(path).text)
        for trial in (trial for _ in range(_TRIALS) for trial in trials(text, rng)):
            tally[trial.place, outcome(*trial.texts)] += 1
    outcomes = ("both", "conflict", "wrong")
    places = dict.fromkeys(place for place, _ in tally)
    print_table(
        ("Edits in", *outcomes), ([place, *(tally[place, each] for each in outcomes)] for place in places)
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
