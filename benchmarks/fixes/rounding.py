"""Rounds right measures as exporters do, and counts how many the safe fixes make exact, leave or spoil."""

import argparse
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import accumulate
from math import floor, lcm
from random import Random
from typing import NamedTuple

from benchmarks.common import print_table
from musicxml_lsp.check.document import Document
from musicxml_lsp.repair.rounds.repairing import repair
from tests.scores import score
from tests.timing import timing

DIVISIONS = (3, 4, 6, 8, 12, 16, 24, 32, 48, 96, 120, 256, 480)
OUTCOMES = EXACT, LEFT, SPOILT = "exact", "left", "spoilt"
_PLAIN = {
    "half": Fraction(2),
    "quarter.": Fraction(3, 2),
    "quarter": Fraction(1),
    "eighth.": Fraction(3, 4),
    "eighth": Fraction(1, 2),
    "16th": Fraction(1, 4),
    "32nd": Fraction(1, 8),
}
_TUPLETS = (
    *((3, 2, name) for name in ("quarter", "eighth", "eighth", "16th")),
    *((count, 4, name) for count in (5, 6, 7) for name in ("eighth", "16th", "16th")),
    *((5, 4, "32nd"), (7, 4, "32nd"), (9, 8, "32nd"), (11, 8, "32nd")),
)
_HALF = Fraction(1, 2)
_SIGNS = (
    "{{<direction><direction-type><words>dolce</words></direction-type>{}</direction>}}",
    "{{<harmony><root><root-step>G</root-step></root><kind>major</kind>{}</harmony>}}",
)


class Note(NamedTuple):
    """Times are in quarters."""

    onset: Fraction
    length: Fraction
    written: str
    """Its value and its bracket, in the shorthand of the tests."""

    @property
    def end(self) -> Fraction:
        return self.onset + self.length


class Music(NamedTuple):
    beats: int
    voices: list[list[Note]]
    sign: tuple[str, int, int] | None
    """Its text, the note of the first voice before which it is written, and the one to which it belongs."""


class Habit(NamedTuple):
    notes: str
    """`round`, `floor`, `last` (of a tuplet takes the rest) or `onsets` (are rounded, and not the lengths)."""
    moves: str
    """`summed` from rounded durations, the `true` distance, or `absolute` from the file's clock to the true place."""
    via_start: bool
    """A voice that starts late is reached by a backup to the start and a forward."""
    pads: bool
    """A forward follows a voice that ends early."""


def _notes(random: Random, start: Fraction, end: Fraction, divisions: int, tuplets: float) -> Iterator[Note]:
    at = start
    while at < end:
        actual, normal, name = random.choice(_TUPLETS)
        span = _PLAIN[name] * normal
        is_audible = span * divisions >= actual
        if random.random() < tuplets and is_audible and at + span <= end and not at % min(span, 1):
            for place in range(actual):
                bracket = "[" * (place == 0) + "]" * (place == actual - 1)
                yield Note(at + span * place / actual, span / actual, f"{name}*{actual}:{normal}{bracket}")
            at += span
            continue
        fitting = [
            name for name, length in _PLAIN.items() if at + length <= end and _counts(length, divisions)
        ]
        name = random.choice(fitting)
        yield Note(at, _PLAIN[name], name)
        at += _PLAIN[name]


def _counts(length: Fraction, divisions: int) -> bool:
    return (length * divisions).denominator == 1


def music(random: Random, divisions: int) -> Music:
    """One voice is full. The others may start late, even within a tuplet, end early, or have a gap."""
    beats = random.choice((2, 3, 4, 4))
    bar, grids = Fraction(beats), [Fraction(1, 2**n) for n in range(4) if not divisions % 2**n]
    voices = [list(_notes(random, Fraction(0), bar, divisions, 0.7))]
    for _ in range(random.choice((1, 1, 2))):
        grid = random.choice(grids)
        places = [grid * n for n in range(int(bar / grid))]
        start = random.choice((Fraction(0), random.choice(places), random.choice(places[-2:])))
        end = bar if random.random() < 0.7 else random.choice([at + grid for at in places if at >= start])
        notes = list(_notes(random, start, end, divisions, 0.3))
        inner = [note for note in notes[1:-1] if "*" not in note.written]
        if inner and random.random() < 0.3:
            notes.remove(random.choice(inner))
        joined = random.choice(voices[0])
        if "*" in joined.written and random.random() < 0.15:
            # It joins the first voice in the middle of a tuplet.
            notes = [
                note._replace(written=note.written.rstrip("[]"))
                for note in voices[0]
                if note.onset >= joined.onset
            ]
        voices.append(notes)
    if random.random() < 0.25:
        return Music(beats, voices[::-1], None)
    before, owner = (random.randrange(len(voices[0])) for _ in range(2))
    return Music(beats, voices, (random.choice(_SIGNS), before, owner) if random.random() < 0.3 else None)


def _durations(
    notes: list[Note], divisions: int, habit: Habit, whole: Callable[[Fraction], int]
) -> list[int]:
    if habit.notes == "onsets":
        return [whole(note.end) - whole(note.onset) for note in notes]
    durations, first = [whole(note.length) for note in notes], 0
    for at, note in enumerate(notes):
        first = at if note.written.endswith("[") else first
        if habit.notes == "last" and note.written.endswith("]"):
            durations[at] = whole(note.end - notes[first].onset) - sum(durations[first:at])
    return durations


def exported(music: Music, divisions: int, habit: Habit) -> str | None:
    """The score as a program with this habit writes it. None if a note or a gap would get no time, or a sign another note."""

    def whole(quarters: Fraction) -> int:
        return floor(quarters * divisions + (0 if habit.notes == "floor" else _HALF))

    def step(target: Fraction) -> int:
        if habit.moves == "true":
            return whole(target - cursor) if target > cursor else -whole(cursor - target)
        if habit.moves == "summed" and target in passed:
            return passed[target] - clock
        return whole(target) - clock if habit.moves == "absolute" else whole(target) - whole(cursor)

    words, cursor, clock = [f"d{divisions}", f"{music.beats}/4"], Fraction(0), 0
    passed = {cursor: clock}
    for number, notes in enumerate(music.voices, 1):
        words.append(f"v{number}")
        durations = _durations(notes, divisions, habit, whole)
        if min(durations) <= 0:
            return None
        for at, (note, duration) in enumerate(zip(notes, durations, strict=True)):
            for target in (Fraction(0), note.onset) if habit.via_start and not at else (note.onset,):
                if target != cursor:
                    if not (count := step(target)):
                        return None
                    words.append(f"{'<' if count < 0 else '>'}{abs(count)}")
                    cursor, clock = target, (clock + count if target else 0)
            if number == 1 and music.sign and at == music.sign[1]:
                text, _, owner = music.sign
                summed = sum(durations[:owner]) - clock
                offset = summed if habit.moves == "summed" else step(notes[owner].onset)
                if offset != summed and clock + offset in accumulate(durations, initial=0):
                    return None
                words.append(text.format(f"<offset>{offset}</offset>" if owner != at else ""))
            words.append(f"C{6 - number}:{duration}:{note.written}")
            passed.setdefault(cursor, clock)
            cursor, clock = note.end, clock + duration
            passed.setdefault(cursor, clock)
        if habit.pads and cursor < music.beats and (count := step(Fraction(music.beats))) > 0:
            words.append(f">{count}")
            cursor, clock = Fraction(music.beats), clock + count
    return score(" ".join(words))


def trials(seed: int, divisions: int) -> Iterator[tuple[str, str]]:
    """Endless pairs of a score with rounded durations and the right one."""
    random = Random(f"{seed} {divisions}")
    while True:
        right = music(random, divisions)
        habit = Habit(
            random.choice(("round", "floor", "last", "onsets")),
            random.choice(("summed", "true", "absolute")),
            random.random() < 0.4,
            random.random() < 0.3,
        )
        enough = lcm(divisions, *(note.length.denominator for notes in right.voices for note in notes))
        rounded, exact = exported(right, divisions, habit), exported(right, enough, habit)
        if enough != divisions and rounded and exact:
            yield rounded, exact


def outcome(rounded: str, exact: str) -> str:
    document = Document(rounded)
    repair(document)
    after = timing(str(document.text))
    return EXACT if after == timing(exact) else LEFT if after == timing(rounded) else SPOILT


def tally(seed: int, divisions: int, count: int) -> Counter[str]:
    return Counter(outcome(*pair) for pair, _ in zip(trials(seed, divisions), range(count), strict=False))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=300, help="measures for each number of divisions")
    arguments = parser.parse_args()
    tallies = {divisions: tally(arguments.seed, divisions, arguments.count) for divisions in DIVISIONS}
    print_table(
        ("Divisions", "Exact", "Left", "Spoilt"),
        ((divisions, *(each[name] for name in OUTCOMES)) for divisions, each in tallies.items()),
    )


if __name__ == "__main__":
    main()
