"""Every pitfall, and the findings that a measure has of them."""

from collections.abc import Iterable, Iterator

from musicxml_lsp.rules.base import RawFinding, Rule, Site
from musicxml_lsp.rules.targets import Program
from musicxml_lsp.score import words

from . import (
    counts,
    lengths,
    lyrics,
    note_marks,
    ornaments,
    ratios,
    signs,
    tuplets,
    values,
)
from .pitfall import Snag
from .voices import clef_gaps, numbers, order

PITFALLS = (
    counts.DECIMAL_COUNT,
    counts.DIVISIONS_MIDWAY,
    values.NO_VALUE,
    order.SIGN_IN_CHORD,
    order.VOICES_IN_PIECES,
    numbers.TOO_MANY_VOICES,
    tuplets.TUPLET_BRACKET,
    ratios.SHOWN_RATIO,
    ratios.HIDDEN_STOP,
    ratios.HALVING_RATIO,
    ratios.BARE_TREMOLO,
    clef_gaps.GAP_AFTER_CLEF,
    lengths.MEASURE_LENGTH,
    signs.SIGN_PAST_BARLINE,
    signs.OCTAVE_LINE_REVERSED,
    signs.UNDOTTED_METRONOME,
    note_marks.NO_STAFF,
    note_marks.ODD_ALTER,
    note_marks.LETTER_FINGERING,
    note_marks.DRUM_CHORD,
    note_marks.OPENING_TREMOLO,
    ornaments.TIGHT_MORDENT,
    ornaments.MARKED_ACCIDENTAL,
    lyrics.VERSE_AS_WORD,
    lyrics.LAST_QUOTE,
)
"""A repair takes the findings of one element in this order."""


def findings(site: Site, rule: Rule) -> Iterator[RawFinding]:
    targets = site.options.targets
    for pitfall in PITFALLS:
        for snag in () if set(pitfall.victims).isdisjoint(targets) else pitfall.find(site, rule):
            if message := _message(snag, targets):
                yield RawFinding(
                    rule, message, snag.place, snag.voice, detail=(pitfall, snag), covers=snag.covers
                )


def _message(snag: Snag, targets: Iterable[Program]) -> str | None:
    """Say what is written, and what each chosen program makes of it. It is None if none of them is a victim."""
    victims: dict[str, list[str]] = {}
    for program in targets:
        if program in snag.harm:
            victims.setdefault(snag.harm[program], []).append(program.release)
    sentences = [snag.what]
    for does, (first, *others) in victims.items():
        sentences.append(f"{first} {does}.")
        if others:
            sentences.append(f"So {'do' if others[1:] else 'does'} {words.listed(others)}.")
    return " ".join(sentences) if victims else None
