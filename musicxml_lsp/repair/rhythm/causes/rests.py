"""A rest too many, or one too few."""

from collections.abc import Iterator

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Contradiction, Line, end_of
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score import words
from musicxml_lsp.score.values import values_of

from .lines import cut_at, lack, lost_values, places, valued


def false_rest(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A speck, an accidental or a dynamic was read as a rest.

    C5 eighth, eighth rest, D5 eighth  →  C5 eighth, D5 eighth
    """
    for chord, _ in valued(line):
        if chord.is_rest:
            yield Correction("false rest", "Remove {}", musical.remove(line, [chord]), [chord])


def lost_rest(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A rest was overlooked, anywhere in the line.

    G5 eighth, F5 eighth, eighth rest  →  G5 eighth, eighth rest, F5 eighth, eighth rest
    """
    chords, missing = [chord for chord in line if chord.tones and not chord.grace], lack(line, faulty)
    if missing <= 0:
        return
    if not chords:
        if not end_of(line):
            rest = musical.new_chord(line[-1], None, missing)
            yield Correction("empty measure", "Add a whole-measure rest", musical.insert(line[-1], [rest]))
        return
    for beside, before in places(line):
        for value in lost_values(beside, missing):
            title = f"Add {words.a(words.value_name(value, 'rest'))} {'before' if before else 'after'} {{}}"
            cause = "lost rest at the end" if beside is chords[-1] and not before else "lost rest"
            yield Correction(
                cause, title, musical.insert(beside, [musical.new_chord(beside, value, value.length)], before)
            )
    last = line[-1] if line[-1].length else chords[-1]
    if len(values := values_of(missing) or []) > 1 or (values and last is not chords[-1]):
        rests = [musical.new_chord(chords[-1], value, value.length) for value in values]
        yield Correction("lost rests", "Fill the measure with rests after {}", musical.insert(last, rests))


def filler_rests(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A recogniser filled a measure that it had read too short. The search then finds what it lost.

    C5 quarter, D5 eighth, eighth rest  →  C5 quarter, D5 eighth, and an eighth to find
    """
    for at, chord in enumerate(line):
        if Contradiction.FILLER in chord.contradiction and chord.is_rest:
            rests = [rest for rest in line[at:] if rest.is_rest]
            yield Correction("filler rests", "Remove {}", musical.remove(line, rests), rests)


def measure_rest(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A silent line was written too long or too short, or twice.

    In 3/4: half rest, half rest  →  half rest, quarter rest
    """
    rests = [chord for chord in line if chord.tones]
    if not rests or faulty.full is None or not lack(line, faulty) or any(chord.sounds for chord in line):
        return
    first = rests[0]
    is_whole = (
        first.value is None
        or first.note.whole_measure
        or (first.value.type in ("whole", "breve") and not first.value.dots)
    )
    if is_whole and end_of(line) == end_of(rests) and (len(rests) == 1 or first.length >= faulty.full):
        edit = musical.fill_measure(first, faulty.full) + musical.remove(line, rests[1:])
        title = "Make {} last the measure" if len(rests) == 1 else "Keep only {}, as a whole-measure rest"
        yield Correction("measure rest", title, edit, [first], "The line is silent.")
    elif faulty.is_too_long(line):
        yield Correction(
            "measure rest", "End {} at the barline", cut_at(line, faulty.full), reason="The line is silent."
        )
