"""Generated scores of any size, with faults of every kind spread evenly over them."""

import random
from collections.abc import Callable, Sequence
from typing import NamedTuple

Notes = list[str]


class Shape(NamedTuple):
    parts: int = 2
    measures: int = 40
    voices: int = 1
    notes: int = 8
    """Eighths, in each voice of each measure."""
    notes_a_fault: int = 32


def _changed(old: str, new: str) -> Callable[[Notes, int], None]:
    def change(notes: Notes, at: int) -> None:
        notes[at] = notes[at].replace(old, new, 1)

    return change


def _notation(xml: str) -> Callable[[Notes, int], None]:
    return _changed("<lyric>", f"<notations>{xml}</notations><lyric>")


def _lost(notes: Notes, at: int) -> None:
    notes[at] = ""


def _doubled(notes: Notes, at: int) -> None:
    notes[at] += notes[at].replace("<note>", "<note><chord/>")


def _dotted(notes: Notes, at: int) -> None:
    notes[at] = notes[at].replace("<duration>2", "<duration>3").replace("</type>", "</type><dot/>")


_RATIO = "<time-modification><actual-notes>7</actual-notes><normal-notes>6</normal-notes></time-modification>"
FAULTS: dict[str, Callable[[Notes, int], None]] = {
    "lost note": _lost,
    "false dot": _dotted,
    "wrong duration": _changed("<duration>2", "<duration>6"),
    "rounded duration": _changed("</type>", f"</type>{_RATIO}"),
    "step back": _changed("</note>", "</note><backup><duration>1</duration></backup>"),
    "doubled note": _doubled,
    "loose tie": _notation('<tied type="start"/>'),
    "loose slur": _notation('<slur type="start"/>'),
    "loose bracket": _notation('<tuplet type="start"/>'),
    "loose beam": _changed("<lyric>", '<beam number="1">begin</beam><lyric>'),
    "wrong accidental": _changed("</type>", "</type><accidental>sharp</accidental>"),
    "undeclared staff": _changed("<lyric>", "<staff>2</staff><lyric>"),
    "invalid value": _changed("<lyric>", "<stem>Up</stem><lyric>"),
    "repeated id": _changed("<note>", '<note id="n">'),
    "loose ending": _changed("</note>", '</note><barline><ending number="1" type="start"/></barline>'),
    "lone repeat": _changed("</note>", '</note><barline><repeat direction="backward"/></barline>'),
    "broken tag": _changed("</octave>", ""),
    "idle suppression": _changed("<note>", "<!-- musicxml-lsp: ignore voice-overlap --><note>"),
}


def generated(shape: Shape, faults: Sequence[str] = tuple(FAULTS)) -> str:
    """No two notes are equal, so nothing can be remembered. The faults take turns."""
    chance, count = random.Random(1), 0
    listed = "".join(f'<score-part id="P{part}"><part-name/></score-part>' for part in range(shape.parts))
    lines = [f'<score-partwise version="4.0"><part-list>{listed}</part-list>']
    meter = f"<time><beats>{shape.notes}</beats><beat-type>8</beat-type></time>"
    backup = f"<backup><duration>{2 * shape.notes}</duration></backup>"
    due = 0
    for part in range(shape.parts):
        lines.append(f'<part id="P{part}">')
        for measure in range(shape.measures):
            lines.append(f'<measure number="{measure + 1}">')
            lines += [f"<attributes><divisions>4</divisions>{meter}</attributes>"] * (measure == 0)
            for voice in range(shape.voices):
                notes = [_note(chance, voice, count + at) for at in range(shape.notes)]
                for at in range(shape.notes):
                    turn, place = divmod(count + at, shape.notes_a_fault)
                    if not place:
                        due = chance.randrange(shape.notes_a_fault)
                    if place == due:
                        FAULTS[faults[turn % len(faults)]](notes, at)
                count += shape.notes
                lines += [backup] * (voice > 0) + notes
            lines.append("</measure>")
        lines.append("</part>")
    return "\n".join([*lines, "</score-partwise>"])


def alternating(parts: int, measures: int = 41) -> str:
    """Return a score in 4/4 where every other measure holds only a half note, so that whole columns are faulty."""
    listed = "".join(f'<score-part id="P{part}"><part-name/></score-part>' for part in range(parts))
    lines = [f'<score-partwise version="4.0"><part-list>{listed}</part-list>']
    meter = "<time><beats>4</beats><beat-type>4</beat-type></time>"
    for part in range(parts):
        lines.append(f'<part id="P{part}">')
        for measure in range(measures):
            lines.append(f'<measure number="{measure + 1}">')
            lines += [f"<attributes><divisions>1</divisions>{meter}</attributes>"] * (measure == 0)
            pitch = f"<pitch><step>{'CDEFGAB'[(part + measure) % 7]}</step><octave>4</octave></pitch>"
            lines += [f"<note>{pitch}<duration>2</duration><type>half</type></note>"] * (
                1 if measure % 2 else 2
            )
            lines.append("</measure>")
        lines.append("</part>")
    return "\n".join([*lines, "</score-partwise>"])


def _note(chance: random.Random, voice: int, number: int) -> str:
    return (
        f"<note><pitch><step>{chance.choice('CDEFGAB')}</step><octave>4</octave></pitch><duration>2</duration>"
        f"<voice>{voice + 1}</voice><type>eighth</type><lyric><text>{number}</text></lyric></note>"
    )
