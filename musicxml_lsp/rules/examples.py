"""The wrong and the right score that each rule shows in the manual, and the shorthand in which they are written."""

import re
from collections.abc import Sequence
from inspect import cleandoc
from typing import NamedTuple

LEGEND = """\
d4  3/4  k-2         <divisions>, a meter, a key of two flats
C5:4:quarter.        a note: its pitch (C#5, Bb4, or r for a rest), <duration>, and <type> with its dots
C5:4:eighth*3:2[     a ratio, and the start of a bracket; ] is a stop, and [2 has the number 2
C5:4:quarter~        the start of a tie; _ is a stop
F#5:4:quarter!       the accidental is drawn
+E5  gE5  cE5  hr    a chord note, a grace note, a cue note, a hidden rest
v2  s2               the voice and the staff of the notes that follow; v0 is no voice
<16  >4              a <backup>, a <forward>
{<print/>}           XML as it is; joined to a note, it goes inside the note
|  implicit          a barline; the measure has implicit="yes"
Each line is one part."""
_NOTE = re.compile(
    r"(?P<flags>[+gch]*)(?P<pitch>r|[A-G][#b]?\d):(?P<duration>[\d.]*):(?P<type>[a-z\d]*)(?P<dots>\.*)"
    r"(?:\*(?P<actual>\d+):(?P<normal>\d+))?(?P<marks>[\[\]\d~_!]*)(?:\{(?P<xml>.*)\})?"
)
_SIGNS = {"#": "sharp", "b": "flat"}


class Example(NamedTuple):
    """Two small scores. `tests/rules/test_examples.py` holds each rule to its own.

    The wrong one has a finding of the rule, and the right one has no finding at all. If the rule has fixes, one
    of them turns the wrong score into the right one.
    """

    wrong: str
    right: str
    suffix: str | None = None
    """With None, both are in the shorthand of `LEGEND`. Otherwise they are whole files, with this ending."""

    def as_written(self) -> tuple[str, str]:
        """Return the wrong and the right one without the indentation of the source."""
        return cleandoc(self.wrong), cleandoc(self.right)

    def files(self) -> tuple[str, str]:
        """Return the text of the wrong and of the right file."""
        wrong, right = (
            f"{text}\n" if self.suffix else expanded(text.splitlines()) for text in self.as_written()
        )
        return wrong, right


def changed(wrong: str, old: str, new: str, suffix: str | None = None) -> Example:
    """Make an example whose right score is the wrong one with the first `old` replaced by `new`."""
    return Example(wrong, wrong.replace(old, new, 1), suffix)


def _note(word: str, voice: str, staff: str | None) -> str:
    if (note := _NOTE.fullmatch(word)) is None:
        raise ValueError(f"{word!r} is no word of the shorthand. A note looks like C5:4:quarter.")
    flags, pitch, marks = note["flags"], note["pitch"], note["marks"]
    alter = {"#": "<alter>1</alter>", "b": "<alter>-1</alter>"}.get(pitch[1:2], "")
    ties = [end for sign, end in (("_", "stop"), ("~", "start")) if sign in marks]
    notations = "".join(f'<tied type="{end}"/>' for end in ties) + "".join(
        f'<tuplet type="{"start" if sign == "[" else "stop"}"' + (f' number="{number}"/>' if number else "/>")
        for sign, number in re.findall(r"([\[\]])(\d?)", marks)
    )
    parts = [
        '<note print-object="no">' if "h" in flags else "<note>",
        *(f"<{name}/>" for flag, name in (("g", "grace"), ("c", "cue"), ("+", "chord")) if flag in flags),
        "<rest/>"
        if pitch == "r"
        else f"<pitch><step>{pitch[0]}</step>{alter}<octave>{pitch[-1]}</octave></pitch>",
        note["duration"] and f"<duration>{note['duration']}</duration>",
        *(f'<tie type="{end}"/>' for end in ties),
        f"<voice>{voice}</voice>" if voice != "0" else "",
        note["type"] and f"<type>{note['type']}</type>",
        "<dot/>" * len(note["dots"]),
        f"<accidental>{_SIGNS.get(pitch[1:2], 'natural')}</accidental>" if "!" in marks else "",
        note["actual"]
        and f"<time-modification><actual-notes>{note['actual']}</actual-notes>"
        f"<normal-notes>{note['normal']}</normal-notes></time-modification>",
        staff and f"<staff>{staff}</staff>",
        note["xml"],
        notations and f"<notations>{notations}</notations>",
        "</note>",
    ]
    return "".join(filter(None, parts))


def _measure(number: int, shorthand: str) -> str:
    voice, staff, lines, implicit = "1", None, [], ""
    for word in re.findall(r"(?:[^\s{]|\{[^}]*\})+", shorthand):
        if word == "implicit":
            implicit = ' implicit="yes"'
        elif word[0] == "{":
            lines.append(word[1:-1])
        elif word[0] in "<>":
            name = "backup" if word[0] == "<" else "forward"
            lines.append(f"<{name}><duration>{word[1:]}</duration></{name}>")
        elif word[0] == "d":
            lines.append(f"<attributes><divisions>{word[1:]}</divisions></attributes>")
        elif word[0] == "k":
            lines.append(f"<attributes><key><fifths>{word[1:]}</fifths></key></attributes>")
        elif word[0] == "v":
            voice = word[1:]
        elif word[0] == "s":
            staff = word[1:]
        elif word[0].isdigit():
            beats, unit = word.split("/")
            lines.append(
                f"<attributes><time><beats>{beats}</beats><beat-type>{unit}</beat-type></time></attributes>"
            )
        else:
            lines.append(_note(word, voice, staff))
    body = "".join(f"      {line}\n" for line in lines)
    return f'    <measure number="{number}"{implicit}>\n{body}    </measure>\n'


def expanded(parts: Sequence[str]) -> str:
    """Return a MusicXML score, from the shorthand for each of its parts."""
    ids = [f"P{number}" for number in range(1, len(parts) + 1)]
    listed = "".join(f'<score-part id="{name}"><part-name>Piano</part-name></score-part>' for name in ids)
    bodies = ["".join(_measure(n, measure) for n, measure in enumerate(part.split("|"), 1)) for part in parts]
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<score-partwise version="4.0">\n  <part-list>{listed}</part-list>\n'
        + "".join(f'  <part id="{name}">\n{body}  </part>\n' for name, body in zip(ids, bodies, strict=True))
        + "</score-partwise>\n"
    )
