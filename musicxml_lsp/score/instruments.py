"""Common instruments: which have strings, and their sounding ranges as MIDI keys. Extensions count."""

import re
from collections.abc import Iterable
from typing import NamedTuple


class Compass(NamedTuple):
    name: str
    lowest: int
    highest: int


# Each pattern is matched against a whole name or <instrument-sound>, in lower case and without numbers.
_COMPASSES = [
    (pattern, Compass(name, lowest, highest))
    for name, lowest, highest, pattern in (
        ("piano", 21, 108, r"keyboard\.piano.*|(grand )?piano(forte)?|klavier"),
        ("harp", 23, 104, r"pluck\.harp|harp"),
        (
            "guitar",
            38,
            88,
            r"pluck\.guitar(\.(acoustic|nylon-string|steel-string))?|(classical |acoustic )?guitar",
        ),
        ("violin", 55, 105, r"strings\.violin|violin[soi]?"),
        ("viola", 48, 93, r"strings\.viola|violas?"),
        ("cello", 36, 88, r"strings\.cello|(violon)?cell(os?|i)"),
        ("double bass", 23, 74, r"strings\.contrabass|(double ?|contra)bass(es)?"),
        ("piccolo", 74, 108, r"wind\.flutes\.flute\.piccolo|piccolos?"),
        ("flute", 59, 98, r"wind\.flutes\.flute|flutes?"),
        ("oboe", 58, 93, r"wind\.reed\.oboe|oboes?"),
        ("English horn", 52, 84, r"wind\.reed\.english-horn|english horn|cor anglais"),
        ("clarinet", 49, 96, r"wind\.reed\.clarinet(\.(bflat|a))?|clarinets?( in (b♭|bb|a|c))?"),
        ("bass clarinet", 34, 82, r"wind\.reed\.clarinet\.bass|bass clarinet( in (b♭|bb))?"),
        ("bassoon", 34, 77, r"wind\.reed\.bassoon|bassoons?"),
        ("alto saxophone", 49, 87, r"wind\.reed\.saxophone\.alto|alto sax(ophone)?"),
        ("tenor saxophone", 44, 82, r"wind\.reed\.saxophone\.tenor|tenor sax(ophone)?"),
        ("horn", 34, 77, r"brass\.french-horn|(french )?horns?( in f)?"),
        ("trumpet", 52, 86, r"brass\.trumpet(\.(bflat|c))?|trumpets?( in (b♭|bb|c))?"),
        ("trombone", 28, 77, r"brass\.trombone(\.tenor)?|trombones?"),
        ("tuba", 24, 67, r"brass\.tuba|tubas?"),
        ("soprano", 57, 89, r"voice\.soprano|sopranos?"),
        ("mezzo-soprano", 53, 84, r"voice\.mezzo-soprano|mezzo[- ]soprano"),
        ("contralto", 52, 81, r"voice\.alto|contralto"),
        ("tenor voice", 45, 74, r"voice\.tenor"),
        ("baritone voice", 41, 69, r"voice\.baritone"),
        ("bass voice", 36, 67, r"voice\.bass"),
    )
]


def compass(names: Iterable[str]) -> Compass | None:
    """That of the first name that is known."""
    for name in names:
        plain = re.sub(r"(\s+(\d+|i+|iv))+\.?$", "", name.strip().lower()[:100])
        for pattern, found in _COMPASSES:
            if re.fullmatch(pattern, plain):
                return found
    return None


_STRINGS = re.compile(
    r"^(strings|pluck)\.|\b(viol(in|on|[ae]?s?\b)|(violon)?cell[oi]|contrab+ass?(e|es|o|i)?\b|double ?bass|kontrabass|"
    r"contrebasse|contrabajo|geige|bratsche|fiddle|gamba|strings?\b|streicher|g(u?i|hi)tar|chitarr|lute\b|laute|"
    r"mandolin|banjo|ukulele|(vln?|vn|vla|vl?c)\b)"
)
_WINDS = re.compile(r"clarinet|flute|trombone|tuba|sax|recorder")
# General MIDI's guitars, basses, solo strings and string sections, from 1.
_STRING_PROGRAMS = frozenset((*range(25, 39), *range(41, 47), 49, 50, 106, 111))


def is_string_instrument(names: Iterable[str], programs: Iterable[int]) -> bool:
    """Bowed or plucked, by any of its names, its `<instrument-sound>` or its MIDI program."""
    plain = (name.strip().lower()[:100] for name in names)
    named = any(_STRINGS.search(name) and not _WINDS.search(name) for name in plain)
    return named or not _STRING_PROGRAMS.isdisjoint(programs)


_TIMPANI = re.compile(r"timp|timbal|pauke|kettle")
_NATURAL_BRASS = re.compile(r"h[oö]rn|\bcor(s|n[oi])?\b|trump|tromp|tromb[ae]\b|clarin[oi]\b")
_REEDS = re.compile(r"engl|ingl|anglais|basset")


def is_timpani(names: Iterable[str]) -> bool:
    """Their parts were long written with no signs at all."""
    return any(_TIMPANI.search(name.lower()[:100]) for name in names)


def plays_without_key(names: Iterable[str]) -> bool:
    """Horns, trumpets and timpani are by custom written with no key signature."""
    plain = [name.lower()[:100] for name in names]
    return is_timpani(plain) or any(_NATURAL_BRASS.search(name) and not _REEDS.search(name) for name in plain)
