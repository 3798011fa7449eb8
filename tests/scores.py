"""A shorthand for small scores, and what the checker says about them.

Measures are separated by `|`, and their contents by spaces:

    d4  3/4              divisions, a meter
    C5:4:quarter.        pitch (C#5, Bb4, or r for a rest), duration, and type with its dots
    C5:4:eighth*3:2[     a ratio, and a bracket's start; `]` is a stop, and `[2` has number 2
    C5:4:quarter~        a tie's start; `_` is a stop
    F#5:4:quarter!       its accidental is drawn
    +E5  gE5  cE5  hr    a chord note, a grace note, a cue note, a hidden rest
    v2  s2               the voice and the staff of the notes that follow; v0 is no voice
    <16  >4              a backup, a forward
    {<print/>}           XML as it is
"""

import re

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.measured import CONFIDENT
from musicxml_lsp.repair.ranking import ranked_fixes
from musicxml_lsp.source.edits import apply_edits

_NOTE = re.compile(
    r"(?P<flags>[+gch]*)(?P<pitch>r|[A-G][#b]?\d):(?P<duration>[\d.]*):(?P<type>[a-z\d]*)(?P<dots>\.*)"
    r"(?:\*(?P<actual>\d+):(?P<normal>\d+))?(?P<marks>[\[\]\d~_!]*)(?:\{(?P<xml>.*)\})?"
)
_SIGNS = {"#": "sharp", "b": "flat"}


def key(fifths):
    """The shorthand for a key signature."""
    return f"{{<attributes><key><fifths>{fifths}</fifths></key></attributes>}}"


def _note(word, voice, staff):
    note = _NOTE.fullmatch(word)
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


def _measure(number, shorthand):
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


def score(*parts):
    """MusicXML with one part for each argument."""
    ids = [f"P{number}" for number in range(1, len(parts) + 1)]
    listed = "".join(f'<score-part id="{name}"><part-name>Piano</part-name></score-part>' for name in ids)
    bodies = ["".join(_measure(n, measure) for n, measure in enumerate(part.split("|"), 1)) for part in parts]
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<score-partwise version="4.0">\n  <part-list>{listed}</part-list>\n'
        + "".join(f'  <part id="{name}">\n{body}  </part>\n' for name, body in zip(ids, bodies, strict=True))
        + "</score-partwise>\n"
    )


def findings(text, settings=None):
    return locate(Document(text, settings or Settings()))


def rules(text, settings=None):
    return [found.finding.rule.name for found in findings(text, settings)]


def fixes(text, rule=None, settings=None):
    """By title, best first, the text after each fix of the first finding (of a rule)."""
    document = Document(text, settings or Settings())
    found = next(found for found in locate(document) if rule in (None, found.finding.rule.name))
    return {fix.title: apply_edits(text, fix.edits) for fix, _ in ranked_fixes(FixFinder(document), found)}


def first_fix(text, rule=None):
    """Of the first finding (of a rule): its title, whether `--unsafe` applies it, and the text after it."""
    document = Document(text, Settings())
    found = next(found for found in locate(document) if rule in (None, found.finding.rule.name))
    fix, confidence = ranked_fixes(FixFinder(document), found)[0]
    return fix.title, confidence >= CONFIDENT, apply_edits(text, fix.edits)


def marked(text):
    """The text under each squiggle."""
    return [text[found.span.start : found.span.end] for found in findings(text)]
