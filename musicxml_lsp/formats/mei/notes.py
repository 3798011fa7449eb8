"""What one MEI note, chord, rest or space says."""

from musicxml_lsp.formats.timed import MAX_DOTS, TimedNote, UnreadableAt, excuse_tie, tie_marks
from musicxml_lsp.score.items import Note, Pitch
from musicxml_lsp.score.values import TYPES, Ratio, Value
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node, outline
from musicxml_lsp.source.parsing import Element

from .pulses import pulse_edits
from .tree import Tree, descendants

CHORDS = ("chord", "tabGrp")

_TYPES = dict(zip(("maxima", "long", "breve", *(str(2**power) for power in range(11))), TYPES, strict=True))
_DURATIONS = {name: dur for dur, name in _TYPES.items()}
# MusicXML has no type for MEI's shortest value, so it counts as half of the next.
_VALUES = {dur: Value(name) for dur, name in _TYPES.items()} | {"2048": Value("1024th", 0, Ratio(2, 1))}
_ALTERS = {"n": 0, "s": 1, "ns": 1, "f": -1, "nf": -1, "x": 2, "ss": 2, "ff": -2}
_ACCIDENTALS = {0: "natural", 1: "sharp", -1: "flat", 2: "double-sharp", -2: "flat-flat"}


def members(tree: Tree, element: Element) -> list[Element]:
    """The notes of a chord, or the element itself."""
    return (element.tag in CHORDS and list(descendants(tree.original(element), "note"))) or [element]


def read_chord(tree: Tree, element: Element, notes: list[Element], default: str | None) -> list[TimedNote]:
    """Return a note for each member, with its written value but no ratio and no length yet. Raises Unreadable."""
    named = [element] if notes[0] is element else [element, *notes]
    grace = any(tree.get(each, "grace") for each in named)
    cue = any(_is_small(each) for each in named)
    stated = next((each for each in named if tree.get(each, "dur")), element)
    shared = _value(tree, stated, None if element.tag == "space" else default)
    chord = []
    for place, member in enumerate(notes):
        note = Note(grace=grace, cue=cue, chord=place > 0, value=shared)
        note.rest, note.hidden = element.tag in ("rest", "space"), element.tag == "space"
        # The chord's own value moves time on, whatever its notes say.
        holder = member if place and tree.get(member, "dur") else stated
        if holder is not stated:
            note.value = _value(tree, holder, None)
        if member.tag == "note":
            _spell(tree, member, note)
            note.player = tree.get(member, "tab.string") or tree.get(member, "tab.course") or ""
            if ends := (member.get("tie") or element.get("tie") or tree.get(element, "tie")):
                note.ties = tie_marks("t" in ends or "m" in ends, "i" in ends or "m" in ends)
                if "true" in (tree.get(member, "lv"), tree.get(element, "lv")):
                    excuse_tie(note, start=True)
        chord.append(TimedNote(note, 0, tree.span(member), tree.attribute(holder, "dur")))
    return chord


def _is_small(element: Element) -> bool:
    return element.get("cue") == "true" or (element.get("fontsize") or element.get("size")) in (
        "small",
        "cue",
    )


def _value(tree: Tree, element: Element, default: str | None) -> Value | None:
    name = tree.get(element, "dur") or default
    if name is None:
        return None
    dots = tree.count(element, "dots") or (len(element) and len(element.findall("dot")))
    if name not in _VALUES:
        message = f"{quoted(name)} is no duration. Use long, breve, 1, 2, 4, 8 and so on up to 2048."
        raise UnreadableAt(message, tree.start_tag(element))
    if dots > MAX_DOTS:
        raise UnreadableAt(f"No written value has {dots} dots.", tree.start_tag(element))
    return _VALUES[name]._replace(dots=dots)


def _spell(tree: Tree, element: Element, note: Note) -> None:
    step, octave = tree.get(element, "pname"), tree.get(element, "oct")
    if not (step and octave):
        return
    if not (step in "abcdefg" and len(step) == len(octave) == 1 and octave in "0123456789"):
        message = f"{quoted(step)} in octave {quoted(octave)} is no pitch. Use a to g, and 0 to 9."
        raise UnreadableAt(message, tree.start_tag(element))
    holders = [element, *descendants(element, "accid")] if len(element) else [element]
    heard = drawn = None
    for holder in holders:
        heard, drawn = heard or tree.get(holder, "accid.ges"), drawn or tree.get(holder, "accid")
    if (alter := _ALTERS.get(heard or drawn or "n")) is not None:
        note.pitch = Pitch(step.upper(), alter, int(octave))
        note.height = note.pitch.height
        note.accidental = _ACCIDENTALS[_ALTERS[drawn]] if drawn in _ALTERS else None


def respelt(text: str, timed: TimedNote, value: Value) -> list[Edit]:
    """Give a note another `dur`, `dots` and `dur.ppq`: where its value stands, and in its own tag if that repeats it."""
    if not (timed.span and timed.value_span and timed.note.value):
        return []
    holder = text.rfind("<", 0, timed.value_span.start)
    # Its dots may be elements.
    if (_tag(text, holder).get("dots") or "0") != str(timed.note.value.dots):
        return []
    if (pulses := pulse_edits(text, timed, value)) is None:
        return []
    return pulses + [
        edit.shifted(start)
        for start in dict.fromkeys((holder, timed.span.start))
        for edit in _revalued(_tag(text, start), value)
    ]


def _tag(text: str, start: int) -> Node:
    return outline(text[start : text.index("<", start + 1)]).children[0]


def _revalued(tag: Node, value: Value) -> list[Edit]:
    dur, dots = tag.attribute_span("dur"), tag.attribute_span("dots")
    if dur is None or tag.get("dur") not in _TYPES:
        return []
    edits = [] if tag.get("dur") == _DURATIONS[value.type] else [Edit(*dur, _DURATIONS[value.type])]
    if dots and value.dots:
        edits += [] if tag.get("dots") == str(value.dots) else [Edit(*dots, str(value.dots))]
    elif dots:
        before = tag.source[: tag.source.rindex("dots", 0, dots.start)].rstrip()
        edits.append(Edit(len(before), dots.end + 1, ""))
    elif value.dots:
        quote = tag.source[dur.end]
        edits.append(Edit(dur.end + 1, dur.end + 1, f" dots={quote}{value.dots}{quote}"))
    return edits
