"""Reads attributes, barlines, directions, chord symbols and sounds."""

import re

from musicxml_lsp.score import play_order as order
from musicxml_lsp.score.items import (
    Attributes,
    Flaw,
    Item,
    Mark,
    Meter,
    MultipleRest,
    Sign,
    Signpost,
    StaffNumber,
)
from musicxml_lsp.score.time import QUARTER, Time, divide
from musicxml_lsp.source.parsing import Element

from .flaws import missing, unusable
from .marks import (
    REFERRING,
    absent_string,
    loose_ends_within,
    path_to,
    pedal_end,
    read_tuning,
    references_in,
    retuned_string,
    stray_octaves,
)
from .numbers import read_count, read_number

INERT = Item()

_SOUNDS = {
    "segno": order.SEGNO,
    "coda": order.CODA,
    "tocoda": order.TO_CODA,
    "dacapo": order.DA_CAPO,
    "dalsegno": order.DAL_SEGNO,
    "fine": order.FINE,
    "forward-repeat": order.REPEAT_START,
}
# Many programs write a jump as words alone, with no <sound>.
_WORDS = [
    (re.compile(pattern, re.IGNORECASE), sign)
    for pattern, sign in (
        (r"\bD\.? ?C\b|\bda ?capo", order.DA_CAPO),
        (r"\bD\.? ?S\b|\b(dal|al) ?segno", order.DAL_SEGNO),
        (r"^\W*(to|alla|al) coda", order.TO_CODA),
        (r"^\W*coda", order.CODA),
        (r"^\W*fine?\W*$", order.FINE),
        # The signs themselves: in Unicode, in SMuFL, and where older music fonts have them.
        ("[\U0001d10b\ue047\ue04a\ue04b]|^\\s*([%$§]|segno)\\s*$", order.SEGNO),
        ("[\U0001d10c\ue048\ue049⊕]|^\\s*[ﬁÞØ]\\s*$", order.CODA),
    )
]
# Words that can be nothing but a jump.
_JUMP = re.compile(
    r"\W*(?:(?P<segno>D\. ?S\.(?: al (?:fine|coda))?|dal segno\b.*)|(?P<coda>to coda))\W*", re.IGNORECASE
)
_LONGEST_JUMP = 80
_JUMPS = {"dalsegno": order.DAL_SEGNO, "tocoda": order.TO_CODA}
_ACROSS_BARLINE = {
    "right": {order.REPEAT_START: order.REPEAT_START_NEXT, order.SEGNO: order.SEGNO_NEXT},
    "left": {order.REPEAT_END: order.REPEAT_END_BEFORE},
}
_CLEF_LINES, _MIDDLE_LINE = {"G": "2", "F": "4", "C": "3", "TAB": "5"}, "3"
_FOR_ONE_STAFF = ("key", "time", "clef", "staff-details", "transpose", "for-part", "measure-style")
_SPANNER_ENDS = dict.fromkeys(("start", "crescendo", "diminuendo", "up", "down"), True) | {"stop": False}


def read_attributes(element: Element) -> Attributes:
    attributes = Attributes()
    for place, child in enumerate(element):
        if child.tag in _FOR_ONE_STAFF and (staff := read_count(child.get("number")) or 1) > 1:
            attributes.numbered += (StaffNumber(staff, str(place)),)
        match child.tag:
            case "divisions":
                attributes.declares_divisions = True
                if (divisions := read_number(child.text)) is not None and divisions > 0:
                    attributes.divisions = divisions
                else:
                    attributes.flaws += (unusable("divisions", child.text, "a number above 0"),)
            case "time":
                meter, flaws = _read_meter(child)
                attributes.meters += ((read_count(child.get("number")), meter),)
                attributes.flaws += tuple(flaw._replace(path=f"{place}/{flaw.path}") for flaw in flaws)
            case "beats" if element.find("time") is None and child is element.find("beats"):
                # The schema reports the lost <time>. The meter counts, or it would be reported as missing too.
                if bare := _read_meter(element)[0]:
                    attributes.meters += ((None, bare),)
            case "staves":
                # 0 stands for a count that cannot be read.
                attributes.staves = read_count(child.text) or 0
            case "transpose":
                octaves = read_number(child.findtext("octave-change")) or 0
                semitones = (read_number(child.findtext("chromatic")) or 0) + 12 * octaves
                attributes.transpositions += ((read_count(child.get("number")), semitones),)
                double = child.find("double")
                away = 0 if double is None else 12 if double.get("above", "").strip() == "yes" else -12
                attributes.doublings += ((read_count(child.get("number")), away),)
            case "key":
                key = _fingerprint(child, ("fifths", "key-step", "key-alter"))
                attributes.keys += ((read_count(child.get("number")), key),)
                attributes.stray_octaves += tuple(stray_octaves(element, child))
            case "clef":
                attributes.clefs += ((read_count(child.get("number")) or 1, _read_clef(child)),)
            case "staff-details" if tuning := read_tuning(child):
                attributes.tunings += ((read_count(child.get("number")) or 1, tuning),)
            case "part-symbol":
                for name in ("top-staff", "bottom-staff"):
                    if (staff := read_count(child.get(name)) or 1) > 1:
                        attributes.numbered += (StaffNumber(staff, str(place), name),)
            case "measure-style" if measures := read_count(child.findtext("multiple-rest")):
                rest = MultipleRest(measures, read_count(child.get("number")), f"{place}/multiple-rest")
                attributes.multiple_rests += (rest,)
    return attributes


def _fingerprint(element: Element, names: tuple[str, ...]) -> str:
    return " ".join((child.text or "").strip() for child in element.iterchildren(*names))


def _read_clef(element: Element) -> str:
    """Its sign, line and octave change, which are told apart by their places. Equal clefs read alike."""
    sign, line, octaves = (
        (element.findtext(name) or "").strip() for name in ("sign", "line", "clef-octave-change")
    )
    if not sign:
        return ""
    if read_number(octaves):
        return f"{sign} {line or _CLEF_LINES.get(sign, _MIDDLE_LINE)} {octaves}"
    return f"{sign} {line or _CLEF_LINES.get(sign, '')}".rstrip()


def _read_meter(element: Element) -> tuple[Meter | None, list[Flaw]]:
    if element.find("senza-misura") is not None:
        return None, []
    uppers, lowers = element.findall("beats"), element.findall("beat-type")
    if not uppers or len(uppers) != len(lowers):
        return None, [missing("time signature", "beats" if len(uppers) <= len(lowers) else "beat-type")]
    length: Time = 0
    beat: Time = QUARTER
    labels = []
    for upper, lower in zip(uppers, lowers, strict=True):
        terms = [read_number(term) or 0 for term in (upper.text or "").split("+")]
        beat_type = read_number(lower.text) or 0
        for child, usable in ((upper, min(terms) > 0), (lower, beat_type > 0)):
            if not usable:
                flaw = unusable(str(child.tag), child.text, "a number above 0")
                return None, [flaw._replace(path=str(element.index(child)))]
        beat = divide(4 * QUARTER, beat_type)
        length += sum(terms) * beat
        labels.append("".join(f"{upper.text}/{lower.text}".split()))
    # What is wrong in the second meter is left to the schema.
    second = element.find("interchangeable") if element.tag == "time" else None
    other = None if second is None else _read_meter(second)[0]
    return Meter(divide(length, 1), beat, " + ".join(labels), other), []


def read_sign(element: Element) -> Item:
    flow = set()
    spanners = []
    posts = []
    sign = Sign()
    for child in element.iter():
        match child.tag:
            case (
                "wedge" | "octave-shift" | "dashes" | "bracket" | "wavy-line" | "principal-voice" | "grouping"
            ):
                if (start := _SPANNER_ENDS.get(child.get("type", "").strip())) is not None:
                    number = child.get("number", "1").strip()
                    spanners.append(Mark(str(child.tag), start, number, path_to(element, child)))
            case "staff":
                sign.staff = read_count(child.text) or 1
            case "pedal":
                spanners += pedal_end(element, child)
            case "frame":
                spanners += loose_ends_within(element, child, "barre")
                sign.absent_string = absent_string(element, child)
            case "metronome":
                for kind in ("metronome-tied", "metronome-tuplet"):
                    spanners += loose_ends_within(element, child, kind)
            case "offset" if child.getparent() is element:
                sign.offset = read_number(child.text) or 0
            case "offset" if element.tag == "direction" and child.getparent() is element.find("sound"):
                sign.sound_offset = read_number(child.text) or 0
            case "scordatura":
                sign.retuned_string = retuned_string(element, child)
            case "words":
                named = {name for pattern, name in _WORDS if pattern.search(child.text or "")}
                flow |= named
                if named and (jump := _JUMP.fullmatch((child.text or "")[:_LONGEST_JUMP])):
                    posts.append(
                        Signpost(order.DAL_SEGNO if jump["segno"] else order.TO_CODA, path_to(element, child))
                    )
            case "sound" | "barline":
                for key, value in child.items():
                    if key in _SOUNDS and value != "no":
                        flow.add(_SOUNDS[key])
                        if key in _JUMPS:
                            posts.append(Signpost(_JUMPS[key], path_to(element, child), value.strip()))
                        elif key in ("segno", "coda"):
                            flow.add(order.named(_SOUNDS[key], value.strip()))
                    elif key == "time-only":
                        posts.append(Signpost(order.ONLY_ON, path_to(element, child), value.strip()))
            case "segno" | "coda":
                flow.add(_SOUNDS[str(child.tag)])
            case "symbol":
                flow |= {_SOUNDS[name] for name in ("segno", "coda") if name in (child.text or "")}
            case "repeat":
                name = (
                    order.REPEAT_START
                    if child.get("direction", "").strip() == "forward"
                    else order.REPEAT_END
                )
                flow.add(name)
                posts.append(
                    Signpost(name, path_to(element, child), times=read_count(child.get("times")) or 0)
                )
            case "ending":
                name = order.ENDING_START if child.get("type", "").strip() == "start" else order.ENDING_END
                flow.add(name)
                posts.append(Signpost(name, path_to(element, child), child.get("number", "").strip()))
            case "bar-style" if (child.text or "").strip().startswith("light-"):
                flow.add(order.SECTION_END)
                if (child.text or "").strip() == "light-heavy" and element.find("repeat") is None:
                    flow.add(order.FINAL)
            case tag if tag in REFERRING:
                sign.references += tuple(references_in(element, child))
    # Only a stated side is believed: files leave it out on barlines of either side.
    if moved := _ACROSS_BARLINE.get(element.get("location", "").strip()):
        flow = {moved.get(name, name) for name in flow}
    sign.flow, sign.spanners, sign.signposts = frozenset(flow), tuple(spanners), tuple(posts)
    is_placed = sign.staff > 1 or sign.offset or sign.sound_offset
    names = sign.references or sign.absent_string or sign.retuned_string
    return sign if flow or posts or spanners or is_placed or names else INERT
