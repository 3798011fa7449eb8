"""The valid names and values that an invalid one may stand for."""

import re
from collections.abc import Collection
from difflib import SequenceMatcher, get_close_matches

from .values import ValueType

_LONGEST_NAME = 60
_LEAST_LEAD, _LEAST_OF_A_WORD = 0.1, 0.6
_OF_ANY_TYPE = {
    "yes": ("true", "1", "on"),
    "no": ("false", "0", "off"),
    "start": ("begin",),
    "begin": ("start",),
    "stop": ("end",),
    "end": ("stop",),
}
_OTHER_NAMES: dict[str, dict[str, tuple[str, ...]]] = {
    "step": {"B": ("h",)},
    "accidental-value": {
        "sharp": ("#", "♯"),
        "flat": ("b", "♭"),
        "natural": ("n", "♮"),
        "flat-flat": ("double-flat", "bb", "♭♭", "𝄫"),
        "double-sharp": ("x", "##", "♯♯", "𝄪"),
        "quarter-flat": ("half-flat", "semi-flat"),
        "quarter-sharp": ("half-sharp", "semi-sharp"),
        "three-quarters-flat": ("one-and-a-half-flat", "sesqui-flat"),
        "three-quarters-sharp": ("one-and-a-half-sharp", "sesqui-sharp"),
    },
    "bar-style": {
        "regular": ("single", "normal", "light"),
        "light-light": ("double", "thin-thin"),
        "light-heavy": ("final", "end", "thin-thick"),
        "heavy-light": ("thick-thin",),
        "none": ("invisible", "hidden"),
    },
    "clef-sign": {"G": ("treble", "violin"), "F": ("bass",), "C": ("alto",), "percussion": ("drum", "drums")},
    "kind-value": {
        "major": ("maj",),
        "minor": ("min",),
        "augmented": ("aug", "+"),
        "diminished": ("dim",),
        "dominant": ("7", "dom", "dom7", "seventh", "dominant-seventh", "dominant-7th"),
        "major-seventh": ("maj7", "major-7th"),
        "minor-seventh": ("min7", "minor-7th"),
        "diminished-seventh": ("dim7", "diminished-7th"),
        "augmented-seventh": ("aug7", "augmented-7th"),
        "half-diminished": ("m7b5", "half-diminished-seventh"),
        "major-minor": ("minor-major", "minor-major-seventh"),
        "major-sixth": ("6", "maj6"),
        "minor-sixth": ("min6",),
        "dominant-ninth": ("9",),
        "suspended-second": ("sus2",),
        "suspended-fourth": ("sus", "sus4"),
        "power": ("5",),
    },
    "note-type-value": {
        "breve": ("double-whole",),
        "whole": ("semibreve", "1"),
        "half": ("minim", "2"),
        "quarter": ("crotchet", "4", "4th"),
        "eighth": ("quaver", "8", "8th"),
        "16th": ("semiquaver", "sixteenth", "16"),
        "32nd": ("demisemiquaver", "thirty-second", "32", "32th"),
        "64th": ("sixty-fourth", "64"),
        **{f"{number}th": (str(number),) for number in (128, 256, 512, 1024)},
    },
    "syllabic": {"middle": ("continue", "mid")},
    "beam-value": {"continue": ("middle",)},
    "wedge-type": {"crescendo": ("cresc",), "diminuendo": ("decrescendo", "decresc", "dim")},
    "backward-forward": {"forward": ("start", "begin"), "backward": ("stop", "end")},
    "above-below": {"above": ("over", "top", "up"), "below": ("under", "bottom", "down")},
    "over-under": {"over": ("above", "up"), "under": ("below", "down")},
}


def nearest(word: str, known: Collection[str]) -> list[str]:
    """The words that one may be a slip for, likeliest first."""
    lower = {name.lower(): name for name in known}
    word = word[:_LONGEST_NAME].lower().replace("_", "-").replace(" ", "-")
    close = [word] if word in lower else get_close_matches(word, lower, n=3, cutoff=0.7)
    return [lower[name] for name in close]


def same_meaning(text: str, value: ValueType) -> str | None:
    """The listed value that a text names in other letters or by another name, as `double-flat` names `flat-flat`."""
    own, others = _bare(text), _OF_ANY_TYPE | _OTHER_NAMES.get(value.name, {})
    return next(
        (each for each in value.choices if each and own in map(_bare, (each, *others.get(each, ())))), None
    )


def mistyped(text: str, known: Collection[str]) -> str | None:
    """The one word from which a text differs by a few letters. A word more, less or other is another meaning."""
    close = nearest(text, known)
    if not close or not _has_the_words_of(text, close[0]):
        return None
    # A digit is no slip of the finger: 12th is not 128th.
    if re.sub(r"\D", "", text) != re.sub(r"\D", "", close[0]):
        return None
    best, *rivals = (SequenceMatcher(None, _bare(text), _bare(each)).ratio() for each in close)
    is_near = abs(len(text) - len(close[0])) <= 2
    return close[0] if is_near and all(best - rival >= _LEAST_LEAD for rival in rivals) else None


def _has_the_words_of(text: str, name: str) -> bool:
    if _bare(text) == _bare(name):
        return True
    own, others = (re.split("[-_ ]", each.lower()) for each in (text, name))
    return len(own) == len(others) and all(
        SequenceMatcher(None, *pair).ratio() >= _LEAST_OF_A_WORD for pair in zip(own, others, strict=True)
    )


def _bare(word: str) -> str:
    return re.sub("[-_ .]", "", word[:_LONGEST_NAME].lower()) if re.search(r"[^-\d.]", word) else word
