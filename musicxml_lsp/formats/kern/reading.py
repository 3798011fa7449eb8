"""Reads **kern. Each spine is a part, and the halves of a split spine are its voices."""

import re
from dataclasses import dataclass, field

from musicxml_lsp.formats.irregular import excuse_irregular
from musicxml_lsp.formats.lone_voices import check_lone_voices
from musicxml_lsp.formats.size import check_kern_size, check_size
from musicxml_lsp.formats.timed import (
    Remark,
    RemarkKind,
    TimedMeasure,
    TimedNote,
    TimedPart,
    TimedScore,
    excuse_tie,
)
from musicxml_lsp.score import play_order
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.time import Time
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.limits import Unreadable

from .blame import blame
from .ignore_comments import ignore_comments
from .lines import Hold, Lines
from .spines import Spine, Token, records
from .ties import LinkedTies, let_ring
from .tokens import METER, read_chord, read_meter

_NUMBER = re.compile(r"=+([0-9]+[a-z]?)")
_STRINGS = {"*Ivioln": "violin", "*Iviola": "viola", "*Icello": "cello", "*Icbass": "double bass"}
_CLEF = re.compile(r"\*clef([GFC])(v{0,2}|\^{0,2})([1-5])")
_CUE_SIGN = re.compile(
    r"!!!RDF\*\*kern[ \t]*+:[ \t]*+(\S)[ \t]*+=[^\r\n]{0,80}?\b(?:cue|small)", re.IGNORECASE
)


@dataclass(slots=True)
class _KernStaff:
    measures: dict[int, TimedMeasure] = field(default_factory=dict)
    meter: Meter | None = None
    part: str = ""
    instrument: str = ""
    clef: str = "G 2"
    key: str | None = None


@dataclass(slots=True)
class _Voice:
    name: str
    cue: bool = False
    beams: int = 0
    """How many are open."""
    last: TimedNote | None = None
    """This is its latest note in this measure."""
    graces: list[TimedNote] = field(default_factory=list)
    """These grace notes wait for the onset of the next note."""


def read_kern(text: str) -> TimedScore:
    """Read a Humdrum text. Raises Unreadable."""
    check_kern_size(text)
    reader = _KernReader("".join(set(_CUE_SIGN.findall(text))), LinkedTies(text))
    for record in records(text):
        if tokens := [token for token in record if token.spine.kind == "**kern"]:
            reader.take(tokens)
    if not reader.tracks:
        raise Unreadable("The file has no **kern spine.")
    reader.finish()
    blame(text, reader.lines.grids)
    parts = reader.parts()
    excuse_irregular(parts)
    check_lone_voices(parts)
    return TimedScore(parts, ignore_comments(text), "**kern")


class _KernReader:
    def __init__(self, cue_signs: str, linked: LinkedTies) -> None:
        self.tracks: dict[int, _KernStaff] = {}
        self.lines = Lines()
        self._cue_signs, self._linked = cue_signs, linked
        self._voices: dict[Spine, _Voice] = {}
        self._index = 0
        self._begun = False
        """The measure holds a note. A barline before the first only gives it its number."""
        self._numbers: dict[int, str] = {}
        self._flows: dict[int, set[str]] = {}
        self._lengths: dict[int, Time] = {}
        self._pieces: set[int] = set()
        """What invisible barlines have cut out of one numbered measure."""
        self._section_ends: list[TimedNote] = []
        self._section_starts: list[TimedNote] = []
        self._section_begun = True

    def take(self, tokens: list[Token]) -> None:
        self._follow(tokens)
        if tokens[0].text.startswith("="):
            self._barline(tokens)
        elif tokens[0].text.startswith("*"):
            for token in tokens:
                self._interpretation(token)
        else:
            self._line(tokens)

    def _follow(self, tokens: list[Token]) -> None:
        known = self._voices
        if len(tokens) == len(known) and all(token.spine in known for token in tokens):
            return
        self._voices = {spine: known[spine] for spine, _, _ in tokens if spine in known}
        for spine, _, _ in tokens:
            if spine not in known:
                self.tracks.setdefault(spine.track, _KernStaff())
                check_size(len(self.tracks), self._index)
                taken = {voice.name for other, voice in self._voices.items() if other.track == spine.track}
                name = next(str(number) for number in range(1, len(taken) + 2) if str(number) not in taken)
                self._voices[spine] = _Voice(name, spine.parent in known and known[spine.parent].cue)
        self.lines.follow(self._voices)

    def _measure(self, spine: Spine) -> TimedMeasure:
        track = self.tracks[spine.track]
        if self._index not in track.measures:
            track.measures[self._index] = TimedMeasure(resting=True)
        measure = track.measures[self._index]
        # A meter, a clef or a key after the notes is for the next measure.
        if not measure.notes:
            measure.meter, measure.key, measure.clefs = track.meter, track.key, ((1, track.clef),)
        return measure

    def _barline(self, tokens: list[Token]) -> None:
        text, number = tokens[0].text, _NUMBER.match(tokens[0].text)
        if self._begun:
            if "-" in text and not number and (self._index in self._numbers or self._index in self._pieces):
                self._pieces |= {self._index, self._index + 1}
            self._index += 1
            self._begun = False
            check_size(len(self.tracks), self._index)
            self.lines.barline()
        before, after = (self._flows.setdefault(index, set()) for index in (self._index - 1, self._index))
        if re.search(r":[|!]", text):
            before.add(play_order.REPEAT_END)
        elif re.search(r"==|\|\||!", text):
            before.add(play_order.SECTION_END)
        if re.search(r"[|!]:", text):
            after.add(play_order.REPEAT_START)
        if number:
            self._numbers[self._index] = number[1]
        for spine, _, span in reversed(tokens):
            self._voices[spine].last, self._voices[spine].graces = None, []
            self._measure(spine).span = span

    def _interpretation(self, token: Token) -> None:
        spine, text, span = token
        track = self.tracks[spine.track]
        if text.startswith("*part"):
            track.part = text
        elif text.startswith('*I"'):
            track.instrument = text[3:]
        elif text in _STRINGS:
            track.instrument = track.instrument or _STRINGS[text]
        elif text.startswith("*>") and "[" not in text:
            self._section_ends += self.lines.sounding() if self._section_begun else []
            self._section_begun = False
        elif text in ("*cue", "*Xcue"):
            self._voices[spine].cue = text == "*cue"
        elif text.startswith("*k["):
            track.key = str(text.count("#") - text.count("-"))
        elif clef := _CLEF.match(text):
            track.clef = f"{clef[1]} {clef[3]} {clef[2].count('^') - clef[2].count('v')}"
        elif (signature := METER.match(text)) or text in ("*MX", "*M?"):
            track.meter = read_meter(signature, span) if signature else None
            self._measure(spine)

    def _line(self, tokens: list[Token]) -> None:
        for token in tokens if not self._begun else ():
            self._measure(token.spine).resting = False
        holds: dict[Spine, Hold] = {}
        for token in tokens:
            if token.text.strip(" .") and token.text[0] not in "!=*" and (hold := self._chord(token)):
                holds[token.spine] = hold
        if not holds:
            return
        self.lines.take(self._index, holds)
        for spine, hold in holds.items():
            voice = self._voices[spine]
            for grace in voice.graces:
                grace.onset = hold.chord[0].onset
            voice.last, voice.graces = hold.chord[0], []
        if not self._section_begun:
            self._section_starts += [timed for hold in holds.values() for timed in hold.chord]
            self._section_begun = True

    def _chord(self, token: Token) -> Hold | None:
        """Add a token's notes to their measure, and return the time that they hold. Grace notes hold none."""
        spine, text, span = token
        voice, measure = self._voices[spine], self._measure(spine)
        # With two meters in one measure, it is not known where the barline is due.
        measure.implicit |= measure.meter != self.tracks[spine.track].meter
        measure.fermata |= ";" in text
        chord = read_chord(token, voice.cue, self._cue_signs)
        head = chord[0].note
        if spine.layout:
            let_ring(chord, spine.layout)
            spine.layout = ()
        self._linked.take(self._index, chord)
        for timed in chord:
            timed.note.voice = voice.name
            timed.onset = voice.last.end if voice.last else 0
        measure.notes += chord
        self._begun = True
        if head.grace:
            voice.graces += chord
            return None
        if head.duration is None and not measure.remarks:
            message = f"The lengths of this measure are not checked: {quoted(text)} has no duration."
            measure.remarks = (Remark(RemarkKind.UNCOUNTED, message, span, chord[0]),)
        before = voice.beams
        voice.beams = max(before + text.count("L") - text.count("J"), 0)
        if before or voice.beams:
            head.beams = (("1", "begin" if not before else "continue" if voice.beams else "end"),)
        beams = max(before, voice.beams) + text.count("k") + text.count("K")
        return Hold(chord, measure, head.duration or 0, 0, 0, beams=beams)

    def finish(self) -> None:
        self._section_ends += self.lines.sounding()
        self.lines.close()
        self._linked.excuse_pairs(
            {at + 1 for at, flow in self._flows.items() if play_order.REPEAT_END in flow}
        )
        # Named sections are played in any order, so a tie may lead from the end of one to the start of any.
        starts = [each.note for each in self._section_ends if any(tie.start for tie in each.note.ties)]
        stops = [each.note for each in self._section_starts if any(not tie.start for tie in each.note.ties)]
        for start, notes, others in ((True, starts, stops), (False, stops, starts)):
            heights = {other.height for other in others}
            for note in notes:
                if note.height in heights:
                    excuse_tie(note, start)
        # A part whose only note began in an earlier measure has none to tell this one's length.
        self._lengths = {grid.index: grid.now for grid in self.lines.grids if grid.holds_over}

    def parts(self) -> list[TimedPart]:
        """Spines under one `*part` are the staves of one part."""
        groups: dict[object, list[int]] = {}
        for number, track in self.tracks.items():
            groups.setdefault(track.part or number, []).append(number)
        return [
            TimedPart(
                f"spine {numbers[0]}",
                [self._joined(numbers, index) for index in range(self._index + self._begun)],
                tuple(name for number in numbers if (name := self.tracks[number].instrument)),
            )
            for numbers in groups.values()
        ]

    def _joined(self, numbers: list[int], index: int) -> TimedMeasure:
        staves = [self.tracks[number].measures.get(index) or TimedMeasure(resting=True) for number in numbers]
        measure = max(staves, key=lambda staff: staff.meter.length if staff.meter else 0)
        notes, clefs = [], []
        # The leftmost spine is the lowest staff.
        for place, number, staff in zip(range(len(staves), 0, -1), numbers, staves, strict=True):
            clefs += [(place, clef) for _, clef in staff.clefs]
            for timed in sorted(staff.notes, key=lambda timed: int(timed.note.voice or 0)):
                if len(numbers) > 1:
                    timed.note.voice, timed.note.staff = f"{timed.note.voice} of spine {number}", place
                notes.append(timed)
        measure.notes, measure.number, measure.clefs = notes, self._numbers.get(index), tuple(clefs[::-1])
        measure.implicit = index in self._pieces or any(staff.implicit for staff in staves)
        measure.resting = not notes and all(staff.resting for staff in staves)
        measure.fermata = any(staff.fermata for staff in staves)
        measure.remarks = tuple(remark for staff in staves for remark in staff.remarks)
        measure.flow = frozenset(self._flows.get(index, ()))
        measure.length = self._lengths.get(index, 0)
        return measure
