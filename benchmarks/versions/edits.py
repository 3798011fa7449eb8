"""Other versions of a MusicXML score, made with lxml alone: the same music in another form, or with one edit."""

import re
from collections.abc import Callable, Sequence
from copy import deepcopy
from decimal import Decimal
from itertools import takewhile
from random import Random
from typing import NamedTuple

from lxml import etree

from musicxml_lsp.compare.change import ScoreChange
from musicxml_lsp.source.parsing import Element

_MOVES = ("backup", "forward")
_AFTER_MARKS = ("lyric", "play", "listen")


def parsed(text: str) -> Element:
    parser = etree.XMLParser(remove_comments=True, remove_pis=True, no_network=True)
    return etree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text), parser)


def written(root: Element) -> str:
    return etree.tostring(root, encoding="unicode")


def _rescaled(root: Element) -> str:
    for element in root.iter("divisions", "duration", "offset"):
        element.text = f"{Decimal(element.text) * 7:f}"
    for element in root.iter("note", "grace", "bend", "release", "sound", "barline"):
        for name in {"attack", "release", "make-time", "offset", "divisions"} & set(element.keys()):
            element.set(name, f"{Decimal(element.get(name)) * 7:f}")
    return written(root)


def _step(child: Element) -> Decimal:
    if child.tag not in ("note", *_MOVES) or child.find("chord") is not None:
        return Decimal(0)
    return Decimal(child.findtext("duration", "0")) * (-1 if child.tag == "backup" else 1)


def _voices_reversed(root: Element) -> str:
    """Each stretch between two backups keeps its start. What stands before the first note stays there."""
    for measure in root.iterfind("part/measure"):
        lines, cursor = [(Decimal(0), [])], Decimal(0)
        children = list(measure)
        first = next((at for at, child in enumerate(children) if child.tag in ("note", *_MOVES)), 0)
        body = [
            each for each in children[first:] if each.tag != "barline" or each.get("location") == "middle"
        ]
        if any(each.find("divisions") is not None for each in body):
            continue
        for child in body:
            cursor = max(cursor + _step(child), Decimal(0))
            if child.tag == "backup":
                lines.append((cursor, []))
            else:
                lines[-1][1].append(child)
        reordered, cursor = [], Decimal(0)
        for start, line in reversed(lines):
            if start != cursor:
                reordered.append(
                    _xml(
                        f"<{_MOVES[start > cursor]}><duration>{abs(start - cursor):f}</duration></{_MOVES[start > cursor]}>"
                    )
                )
            reordered += line
            cursor = start + sum(map(_step, line))
        measure[first:] = reordered + [each for each in children[first:] if each not in body]
    return written(root)


def _timewise(root: Element) -> str:
    rows: list[Element] = []
    for part in root.findall("part"):
        root.remove(part)
        for at, measure in enumerate(part.findall("measure")):
            if at == len(rows):
                rows.append(etree.SubElement(root, "measure", dict(measure.attrib)))
            etree.SubElement(rows[at], "part", dict(part.attrib)).extend(measure)
    root.tag = "score-timewise"
    return written(root)


FORMS: dict[str, Callable[[Element], str | bytes]] = {
    "Other divisions": _rescaled,
    "One line": lambda root: re.sub(r">\s+<", "><", written(root)),
    "Voices in another order": _voices_reversed,
    "Timewise": _timewise,
    "UTF-16 and CRLF": lambda root: written(root).replace("\n", "\r\n").encode("utf-16"),
}


def _xml(text: str) -> Element:
    return etree.fromstring(text)


def _is_plain(note: Element) -> bool:
    """It is a single pitched note that takes time."""
    following = note.getnext()
    in_chord = note.find("chord") is not None or (
        following is not None and following.find("chord") is not None
    )
    return not in_chord and all(
        note.find(name) is not None for name in ("pitch", "duration", "type", "voice")
    )


def _is_in_a_chord(note: Element) -> bool:
    return not _is_plain(note) and all(
        note.find(name) is not None for name in ("pitch", "duration", "type", "voice")
    )


def _pitch(note: Element, rng: Random) -> bool:
    step = note.find("pitch/step")
    step.text = rng.choice([each for each in "ABCDEFG" if each != step.text])
    return True


def _take_up(note: Element, more: Decimal) -> None:
    """Keep the later voices where they are, as an editor would."""
    for backup in list(note.itersiblings("backup"))[:1]:
        backup.find("duration").text = f"{Decimal(backup.findtext('duration')) + more:f}"


def _note(note: Element, rng: Random) -> bool:
    if _is_in_a_chord(note):
        if note.find("chord") is None:
            etree.strip_elements(note.getnext(), "chord")
        note.getparent().remove(note)
        return True
    way = rng.choice(["chord", "rest", "gone"])
    if way == "chord":
        kept = "".join(
            written(each)
            for each in note
            if each.tag in ("duration", "voice", "type", "dot", "time-modification", "staff")
        )
        note.addnext(_xml(f"<note><chord/><pitch><step>A</step><octave>7</octave></pitch>{kept}</note>"))
    elif way == "rest":
        note.replace(note.find("pitch"), _xml("<rest/>"))
    else:
        note.getparent().replace(note, _xml(f"<forward>{written(note.find('duration'))}</forward>"))
    return True


def _rhythm(note: Element, rng: Random) -> bool:
    types = ["whole", "half", "quarter", "eighth", "16th", "32nd", "64th"]
    if note.findtext("type") not in types[1:] or note.find("chord") is not None:
        return False
    longer = types[types.index(note.findtext("type")) - 1]
    _take_up(note, length := _step(note))
    for each in (note, *takewhile(lambda each: each.find("chord") is not None, note.itersiblings())):
        each.find("type").text, each.find("duration").text = longer, f"{2 * length:f}"
    return True


def _voice(note: Element, rng: Random) -> bool:
    note.find("voice").text = "17"
    return True


def _with_notation(note: Element, notation: str) -> bool:
    at = next((at for at, child in enumerate(note) if child.tag in _AFTER_MARKS), len(note))
    note.insert(at, _xml(f"<notations>{notation}</notations>"))
    return True


def _tie(note: Element, rng: Random) -> bool:
    if note.find("tie") is not None:
        etree.strip_elements(note, "tie", "tied")
        return True
    note.find("duration").addnext(_xml('<tie type="start"/>'))
    return _with_notation(note, '<tied type="start"/>')


def _lyric(note: Element, rng: Random) -> bool:
    if (text := note.find("lyric/text")) is None:
        note.append(_xml("<lyric><text>zap</text></lyric>"))
    else:
        text.text = "zap"
    return True


def _mark(note: Element, rng: Random) -> bool:
    marks = [
        "<fermata/>",
        "<articulations><accent/></articulations>",
        "<technical><fingering>4</fingering></technical>",
    ]
    return _with_notation(note, rng.choice(marks))


def _sign(note: Element, rng: Random) -> bool:
    directions = note.getparent().xpath("direction[count(direction-type/*) = 1 and not(sound)]")
    if directions and rng.random() < 0.5:
        note.getparent().remove(rng.choice(directions))
    else:
        note.addprevious(_xml("<direction><direction-type><words>zap</words></direction-type></direction>"))
    return True


def _beam(note: Element, rng: Random) -> bool:
    has_beam = note.find("beam") is not None
    etree.strip_elements(note, "beam")
    return has_beam


def _layout(note: Element, rng: Random) -> bool:
    note.set("color", "#123456")
    return True


def _measure(note: Element, rng: Random) -> bool:
    """Take the note's measure out of all parts, and number the later ones anew."""
    own = note.getparent()
    at = own.getparent().index(own)
    rows = [part[at:] for part in note.getroottree().iterfind("part")]
    if not all(row and row[0].find("attributes") is None for row in rows):
        return False
    for row in rows:
        for later, number in zip(row[1:], [each.get("number") for each in row], strict=False):
            later.set("number", number)
        row[0].getparent().remove(row[0])
    return True


def _header(note: Element, rng: Random) -> bool:
    name = note.getroottree().find("part-list/score-part/part-name")
    name.text = "Zap"
    return True


EDITS = {
    edit.__name__[1:]: edit
    for edit in (
        _measure,
        _note,
        _pitch,
        _rhythm,
        _voice,
        _tie,
        _lyric,
        _mark,
        _sign,
        _beam,
        _header,
        _layout,
    )
}


class Seeded(NamedTuple):
    root: Element
    measure_index: int


def seeded(root: Element, aspect: str, rng: Random) -> Seeded | None:
    """Edit a copy of the score at a random note, in a chord half of the time. Return None if none of 20 fits."""
    copy = deepcopy(root)
    kind = rng.choice([_is_plain, _is_in_a_chord])
    every = copy.findall("part/measure/note")
    notes = list(filter(kind, every)) or list(filter(_is_plain, every))
    for note in rng.sample(notes, min(len(notes), 20)):
        index = note.getparent().getparent().index(note.getparent())
        if EDITS[aspect](note, rng):
            return Seeded(copy, index)
    return None


def applied(old: Element, new: Element, changes: Sequence[ScoreChange]) -> Element:
    """Make the old score anew, taking from the new one only what the changes name, and the moves between the notes."""
    result = deepcopy(old)
    parts, theirs = ([list(part) for part in root.iterfind("part")] for root in (result, new))
    named: dict[tuple[Element, Element], tuple[set[int], set[int]]] = {}
    for change in changes:
        was, now = change.old, change.new
        if was.measure_index is None:
            result.replace(result.find("part-list"), deepcopy(new.find("part-list")))
        elif now is None:
            for part in parts:
                part[was.measure_index].getparent().remove(part[was.measure_index])
        else:
            pair = parts[was.part][was.measure_index], theirs[now.part][now.measure_index]
            gone, come = named.setdefault(pair, (set(), set()))
            gone.update(change.what.old_items)
            come.update(change.what.new_items)
    for (measure, model), (gone, come) in named.items():
        kept = iter([each for at, each in enumerate(measure) if at not in gone and each.tag not in _MOVES])
        taken = [
            deepcopy(each) if at in come or each.tag in _MOVES else next(kept, None)
            for at, each in enumerate(model)
        ]
        # When a chord has lost its first note, the next one starts it.
        for ours, theirs_now in zip(taken, model, strict=True):
            if ours is not None and len(gone) > len(come) and theirs_now.find("chord") is None:
                etree.strip_elements(ours, "chord")
        measure[:] = [each for each in (*taken, *kept) if each is not None]
    # Numbers run on from a lost measure, and that is no further change.
    if any(change.new is None for change in changes):
        for ours, model in zip(result.iterfind("part/measure"), new.iterfind("part/measure"), strict=False):
            ours.set("number", model.get("number"))
    return result
