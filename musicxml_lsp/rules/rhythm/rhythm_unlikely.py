import tomllib
from collections.abc import Iterator
from functools import cache
from itertools import islice, pairwise, takewhile
from math import exp, log1p
from pathlib import Path
from typing import NamedTuple

from musicxml_lsp.edit.drafts.draft import Contradiction
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import LengthFault, Place, RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.rules.meter.short_measures import other_parts
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.figures import Rhythm, figures_in
from musicxml_lsp.score.meter.beats import oddities, pulse

_LEAST_CHANCE = 0.5
# In measures on either side, and in parts. They bound what one measure looks at.
_REACH, _MOST_PARTS = 48, 7
_SIGNS = {
    "ends in rests": "it ends in a rest",
    "rests that could be one": "it has two rests where one would do",
    "beam stops inside a beat": "a beam stops inside a beat",
    "several voices": "it has several voices",
    "across a beat": "a note lies across a beat",
    "dotted on a weak part": "a dotted value starts off the beat",
    "flags where a beam could be": "it has flags where a beam could be",
}


class Looks(NamedTuple):
    """What a measure shows by itself."""

    rhythms: tuple[Rhythm, ...]
    """Of its voices, the longest first."""
    signs: dict[str, float]
    item: int
    voice: str | None


class RhythmUnlikely(Rule):
    """A measure adds up, but the rest of the score speaks against its rhythm.

    **Wrong:** Three of four beamed eighths and then an eighth rest, where the other parts play on.

    **Right:** The fourth eighth, which optical recognition has lost and made up for with a rest.

    **Why:** Most misread measures add up, and so break no other rule. The message gives the chance that
    the measure is wrong, so that a proofreader can start with the likeliest. A fix's confidence is the
    chance that it is right if the measure is wrong.

    **Exceptions:** A rhythm that other parts or nearby measures have too. The chances hold for the output
    of optical recognition, and not for scores that people have written, so this is off by default.
    """

    name = "rhythm-unlikely"
    severity = Severity.INFO
    about_rhythm = True
    is_a_suspicion = True
    contradiction = Contradiction.FILLER
    length_fault = LengthFault.OTHER_LENGTH
    example = Example(
        wrong="d4 2/4 C5:4:quarter D5:4:quarter | C5:4:quarter D5:2:eighth r:1:16th r:1:16th",
        right="d4 2/4 C5:4:quarter D5:4:quarter | C5:4:quarter D5:4:quarter",
    )

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        return None if outcome.failed_guards else _looks(measure)

    def across(self, site: Site) -> Iterator[RawFinding]:
        own: Looks = site.digest(self)
        # What other measures show only ever speaks for a rhythm, so most measures need not look.
        if chance_of(own.signs) < _LEAST_CHANCE:
            return
        support = self.support(site)
        if (chance := chance_of(own.signs | support)) >= _LEAST_CHANCE:
            clauses = [clause for sign, clause in _SIGNS.items() if own.signs.get(sign)][:2]
            clauses += [] if support["elsewhere"] else ["no measure nearby has its rhythm"]
            message = f"This measure adds up, but {words.listed(clauses) or 'its rhythm is unusual'}."
            message += f" The chance that it is misread is {min(chance, 0.99):.0%}."
            yield RawFinding(self, message, Place(own.item), own.voice, detail=site.summary.length)

    def chance_of_misreading(self, finding: RawFinding, site: Site) -> float:
        return chance_of(site.digest(self).signs | self.support(site))

    def support(self, site: Site) -> dict[str, float]:
        """Measure how much of a measure's rhythm the other measures have."""
        rhythm = site.digest(self).rhythms[0]
        column = [site, *islice(other_parts(site), _MOST_PARTS)]

        def rhythms(sites: list[Site | None]) -> list[Rhythm]:
            return [
                each for other in sites if other and (looks := other.digest(self)) for each in looks.rhythms
            ]

        near = [each for part in column for looks in part.survey(self, _REACH) for each in looks.rhythms]
        return {
            "elsewhere": float(rhythm in near),
            "how often elsewhere": log1p(near.count(rhythm)),
            "its ending elsewhere": log1p(sum(other[-2:] == rhythm[-2:] for other in near)),
            "in other parts": log1p(rhythms([*column[1:]]).count(rhythm)),
            "in the next measures": float(rhythm in rhythms([site.neighbour(-1), site.neighbour(1)])),
        }


def looks_misread(measure: Measure) -> bool:
    """Judge a measure by itself, as if it came from optical recognition. It may have a doubled note or a loose end."""
    return (looks := _looks(measure)) is not None and chance_of(looks.signs) >= _LEAST_CHANCE


def _looks(measure: Measure) -> Looks | None:
    is_sound = measure.length == measure.limit() and not measure.disagreeing
    figures = sorted(figures_in(measure), key=lambda figure: -len(figure.rhythm)) if is_sound else []
    if not figures:
        return None
    heads = [head for head in measure.voices[figures[0].voice] if head.length]
    rests = list(takewhile(lambda head: head.note.rest, reversed(heads)))
    signs = {
        **{name: log1p(count) for name, count in oddities(figures[0], measure.meter()).items()},
        "ends in rests": float(bool(rests)),
        "ends in several rests": float(len(rests) > 1),
        "ends in a rest of another value": float(
            0 < len(rests) < len(heads) and rests[-1].length != heads[-len(rests) - 1].length
        ),
        "several voices": float(len(measure.voices) > (measure.end.staves or 1)),
        "beam stops inside a beat": float(any(_stops_early(*pair, measure) for pair in pairwise(heads))),
        "flags where a beam could be": log1p(
            sum(_could_be_beamed(*pair, measure) for pair in pairwise(heads))
        ),
    }
    marked = rests[-1] if rests else heads[0]
    return Looks(tuple(figure.rhythm for figure in figures), signs, marked.index, marked.voice_name)


def _stops_early(first: Event, second: Event, measure: Measure) -> bool:
    """Tell whether a beam stops inside a beat.

    It asks which notes have beams, and not how those end, so that mending an end does not hide the measure.
    """
    return bool(first.note.beams and not second.note.beams and second.onset % pulse(measure.meter()))


def _could_be_beamed(first: Event, second: Event, measure: Measure) -> bool:
    notes = first.note, second.note
    has_flags = all(not note.rest and note.value and note.value.flags for note in notes)
    return has_flags and not all(note.beams for note in notes) and bool(second.onset % pulse(measure.meter()))


@cache
def _weights() -> dict[str, float]:
    """Load the weights of the signs. `python -m benchmarks.unlikely --fit` writes them."""
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def chance_of(signs: dict[str, float]) -> float:
    weights = _weights()
    odds = weights["any measure"] + sum(weights.get(name, 0) * value for name, value in signs.items())
    return 1 / (1 + exp(-max(odds, -30)))
