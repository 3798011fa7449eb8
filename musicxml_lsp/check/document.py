"""Holds a MusicXML text under edit, and the score that it contains.

The text is cut into *chunks*: one for each measure of each part, and one for each stretch between measures. Those
stretches together are the *frame*: the header, the part list and the `<part>` tags. Each chunk is parsed by itself,
so broken XML in one measure does not hide the others.

An edit cuts only the chunks around it again, and marks the measures whose text has changed. Nothing is read or
checked until `score.refresh()` or `score.steps()` is called. `check/measures/__init__.py` describes what happens
then.
"""

import re
from dataclasses import replace

from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.formats.musicxml.frame import Frame, read_frame
from musicxml_lsp.formats.musicxml.measures import MeasureReader
from musicxml_lsp.formats.musicxml.note_cache import NoteCache
from musicxml_lsp.formats.musicxml.recognisers import names_a_recogniser
from musicxml_lsp.rules.base import RawFinding
from musicxml_lsp.rules.xml.schema import Schema
from musicxml_lsp.score.items import Content
from musicxml_lsp.source.chunks import CHUNK_TAGS, Chunk, ChunkKind, Scanner
from musicxml_lsp.source.comments import Comment, ignore_comments, may_have_comments
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.encoding import Form
from musicxml_lsp.source.limits import MAX_BYTES, TOO_LARGE, Unreadable
from musicxml_lsp.source.outline import Node, outline
from musicxml_lsp.source.parsing import Prolog
from musicxml_lsp.source.text import Text

from .arrangement import (
    around_unclosed,
    around_unfinished,
    find_string_parts,
    name_instruments,
    part_id,
    partwise,
    timewise,
)
from .measures.checked_score import CheckedScore
from .measures.key_verdicts import declares_accidentals
from .measures.slots import Slot
from .settings import Settings

_SCORE_END = re.compile(rf"</({'|'.join(CHUNK_TAGS)})\s*+>\s*+\Z")
_LONGEST_END = 200
# The outlines that are kept are limited in number, and in the characters of their measures.
_MOST_OUTLINES, _MOST_OUTLINED = 64, 300_000


class Document:
    has_editors = True

    def __init__(
        self,
        text: str,
        settings: Settings | None = None,
        cache: NoteCache | None = None,
        form: Form | None = None,
    ) -> None:
        self.form = form
        """The encoding with which the text is saved, if it is known to come from a file."""
        self._note_cache = cache
        self.settings = settings or Settings()
        self.root: str | None = None
        self.refusal: str | None = None
        """Why a score cannot be checked at all."""
        self.text = Text([])
        self.kinds: list[ChunkKind] = []
        self.slots: list[Slot | None] = []
        """The measure in each chunk of the text, or None where the chunk is frame."""
        self.commented: dict[Slot, list[Comment] | None] = {}
        """The measures that may have suppression comments. The value is None until the comments are asked for."""
        self.frame = Frame()
        self.frame_checked: tuple[object, list[RawFinding]] = None, []
        """What the frame's rules were last given, and what they found."""
        self.score = CheckedScore(self, self.settings)
        self.reader: MeasureReader | None = None
        self._far_reaching = False
        """True if an edit anywhere may change how the whole text is cut, as after a comment that is never closed."""
        self._stray_groups = False
        self._outlines: dict[str, Node] = {}
        self._scan_all(text)

    @property
    def is_score(self) -> bool:
        return self.root in CHUNK_TAGS

    def afresh(self, settings: Settings) -> "Document":
        """Return a document with the same text, in which nothing has been checked yet."""
        fresh = Document(str(self.text), settings, self._note_cache, self.form)
        # A reader remembers notes by their text, and a large score has more than the shared cache holds.
        if (
            settings == self.settings
            and fresh.reader
            and self.reader
            and fresh.reader.prolog == self.reader.prolog
        ):
            fresh.reader = self.reader
        return fresh

    def copy(self) -> "Document":
        """Return a document to make edits on. Its measures are checked again, but need not be read again."""
        copy = self.afresh(self.settings)
        if copy.text.chunks == self.text.chunks:
            for new, old in zip(copy.slots, self.slots, strict=True):
                if new and old and new.header == old.header:
                    new.content = old.content
        return copy

    def saved_as(self, form: Form | None) -> None:
        self.form = self.frame.form = form

    def close(self) -> None:
        """Break the reference cycles among its objects, so that they are freed at once and not by the collector."""
        for part in self.score.parts:
            for slot in part.slots:
                slot.watchers, slot.passers, slot.sampled_by = None, None, ()
            part.slots = []
        self.score.ensembles.clear()
        self._outlines = {}
        self.score = CheckedScore(self, self.settings)
        self._scan_all("")

    def content(self, slot: Slot) -> Content:
        assert self.reader is not None
        content = self.reader.read(self.text.chunks[slot.chunk])
        if slot.header is None:
            return content
        number, implicit, non_controlling = slot.header
        return replace(content, number=number, implicit=implicit, non_controlling=non_controlling)

    def comments(self, slot: Slot) -> list[Comment]:
        if (comments := self.commented.get(slot, [])) is None:
            self.commented[slot] = comments = ignore_comments(
                self.text.chunks[slot.chunk], self._outline(slot)
            )
        return comments

    def ignored_rules(self, slot: Slot, item: int) -> set[str]:
        """The rules named by the comments on an item of a measure, on a part of it or on anything around it."""
        start = self.text.start(slot.chunk)
        comments = [
            comment
            for comment in self.frame.comments
            if comment.target
            and self.from_frame(comment.target.start) <= start < self.from_frame(comment.target.end, end=True)
        ]
        if (own := self.comments(slot)) and (node := self.element(slot).child(item)):
            comments += [
                c for c in own if c.target and c.target.start < node.end and node.start < c.target.end
            ]
        return {rule for comment in comments for rule in comment.rules}

    def element(self, slot: Slot) -> Node:
        # Findings are placed first, and then their fixes ask for the same outlines.
        """Return the outline of a measure's XML, with offsets that count from the start of its chunk."""
        if (top := self._outlines.get(chunk := self.text.chunks[slot.chunk])) is None:
            if len(self._outlines) >= _MOST_OUTLINES or sum(map(len, self._outlines)) >= _MOST_OUTLINED:
                self._outlines.popitem()  # The newest goes, since the fixes begin at the first finding again.
            self._outlines[chunk] = top = self._outline(slot)
        return top.find(CHUNK_TAGS[self.root or ""]) or top

    def _outline(self, slot: Slot) -> Node:
        return outline(
            self.text.chunks[slot.chunk], well_formed=bool(slot.content and not slot.content.broken)
        )

    def editor(self, slot: Slot) -> Editor:
        return Editor(self.element(slot), self.text.start(slot.chunk))

    def measure_tag(self, slot: Slot) -> Editor | None:
        """Return an editor for the attributes of `<measure>`. In a timewise score that tag stands in the frame."""
        if self.root != "score-timewise":
            return self.editor(slot)
        for chunk in range(slot.chunk - 1, -1, -1):
            if self.kinds[chunk] is ChunkKind.FRAME:
                if tags := [
                    node for node in outline(self.text.chunks[chunk]).walk() if node.name == "measure"
                ]:
                    return Editor(tags[-1], self.text.start(chunk))
        return None

    def from_frame(self, offset: int, end: bool = False) -> int:
        """Turn an offset in the frame's text into one in the whole text."""
        chunk, within = self.frame.locate(offset - end)
        # An error that shows only at a stand-in for measures belongs to what precedes them.
        return self.text.start(chunk) + (within + end if self.kinds[chunk] is ChunkKind.FRAME else 0)

    def edit(self, edit: Edit) -> None:
        """Change the text. Only the chunks around the edit are cut again; nothing is checked yet."""
        self._outlines = {}
        text, kinds = self.text, self.kinds
        first, last = text.locate(edit.start)[0], text.locate(edit.end)[0]
        # The scanner starts afresh after every whole measure, so the window to cut begins and ends at one.
        while first and kinds[first - 1] is not ChunkKind.MEASURE:
            first -= 1
        while first and not self._far_reaching:
            while last < len(kinds) - 1 and kinds[last] is not ChunkKind.MEASURE:
                last += 1
            window = text.between(text.start(first), edit.start) + edit.text
            scanner = Scanner(window + text.between(edit.end, text.start(last + 1)))
            cut = scanner.chunks(CHUNK_TAGS[self.root or ""])
            if scanner.unterminated:
                break
            if last == len(kinds) - 1 or (cut and cut[-1].kind is ChunkKind.MEASURE):
                self._splice(first, last + 1, cut)
                return
            last += 1
        if not self._edit_first_measure(edit):
            self._scan_all(text.between(0, edit.start) + edit.text + text.between(edit.end, len(text)))

    def _edit_first_measure(self, edit: Edit) -> bool:
        """Make an edit in the header or the first measure, without cutting the rest of the text again.

        Return False, and change nothing, if the edit may affect the rest, as a change of the root element does.
        """
        if self._far_reaching or ChunkKind.MEASURE not in self.kinds:
            return False
        text, stop = self.text, self.kinds.index(ChunkKind.MEASURE) + 1
        if edit.end >= text.start(stop):
            return False
        scanner = Scanner(text.between(0, edit.start) + edit.text + text.between(edit.end, text.start(stop)))
        if self.reader is None or self._prolog(scanner)[1] != self.reader.prolog:
            return False
        cut = scanner.chunks(CHUNK_TAGS[self.reader.prolog.root])
        if scanner.unterminated or cut[-1].kind is not ChunkKind.MEASURE:
            return False
        self._splice(0, stop, cut)
        return True

    @staticmethod
    def _prolog(scanner: Scanner) -> tuple[str | None, Prolog | str | None]:
        """Return the root's name, with the prolog of a score or the reason to refuse it."""
        root = scanner.root()
        if root is None:
            return None, None
        name = root[1]
        # While the root's start tag is broken, its end tag still tells a score.
        if name not in CHUNK_TAGS and (end := _SCORE_END.search(scanner.text[-_LONGEST_END:])):
            name = end[1]
        if name not in CHUNK_TAGS:
            return name, None
        try:
            return name, TOO_LARGE if len(scanner.text) > MAX_BYTES else Prolog.read(name, scanner, root)
        except Unreadable as refusal:
            return name, str(refusal)

    def _scan_all(self, text: str) -> None:
        scanner = Scanner(text)
        self.root, prolog = self._prolog(scanner)
        self.refusal = prolog if isinstance(prolog, str) else None
        if not isinstance(prolog, Prolog):
            self.reader, self.frame, self.commented = None, Frame(), {}
            self.text, self.kinds, self.slots = Text([text]), [ChunkKind.FRAME], [None]
            self.score.arrange([])
            return
        if self.reader is None or self.reader.prolog != prolog:
            self.reader = MeasureReader(prolog, self._note_cache, Schema.name in self.settings.enabled)
            self.commented = {}
            self.text, self.kinds, self.slots = Text([]), [ChunkKind.FRAME], [None]
        cut = scanner.chunks(CHUNK_TAGS[prolog.root])
        self._far_reaching = bool(scanner.unterminated or prolog.entities or not prolog.intact)
        self._splice(0, len(self.kinds), cut)

    def _splice(self, start: int, stop: int, cut: list[Chunk]) -> None:
        """Put new chunks in the place of those from `start` to `stop`, and mark the measures whose text differs."""
        if [kind for kind, _ in cut] != self.kinds[start:stop]:
            self._replace_chunks(start, stop, cut)
            return
        # Stray groups are told from real ones by the numbers of their measures.
        frame_changed = self._stray_groups
        for index, (_, chunk) in enumerate(cut, start):
            if chunk != (old := self.text.chunks[index]):
                self.text.replace(index, chunk)
                if slot := self.slots[index]:
                    frame_changed |= slot.header is not None and part_id(old) != part_id(chunk)
                    slot.spans = None
                    self._find_comments(slot)
                    self.score.invalidate(slot)
                else:
                    frame_changed = True
        if frame_changed:
            self._read_frame(rearranged=False)

    def _replace_chunks(self, start: int, stop: int, cut: list[Chunk]) -> None:
        """Splice where measures have come or gone. A measure whose text is unchanged keeps its slot and its result."""
        chunks = self.text.chunks
        spare: dict[str, list[Slot]] = {}
        for slot in self.slots[start:stop][::-1]:
            if slot:
                self.commented.pop(slot, None)
                spare.setdefault(chunks[slot.chunk], []).append(slot)
        self.slots[start:stop] = [
            None if kind is ChunkKind.FRAME else spare[chunk].pop() if spare and spare.get(chunk) else Slot(0)
            for kind, chunk in cut
        ]
        self.kinds[start:stop] = [kind for kind, _ in cut]
        self.text = Text([*chunks[:start], *(chunk for _, chunk in cut), *chunks[stop:]])
        for index in range(start, len(self.slots)):
            if slot := self.slots[index]:
                slot.chunk = index
                if index < start + len(cut):
                    self._find_comments(slot)
        self._read_frame(rearranged=True)

    def _find_comments(self, slot: Slot) -> None:
        if may_have_comments(self.text.chunks[slot.chunk]):
            self.commented[slot] = None
        else:
            self.commented.pop(slot, None)

    def _read_frame(self, rearranged: bool) -> None:
        """Read the frame again, sort the measures into parts, and tell the score if that arrangement is new."""
        assert self.reader is not None
        self.frame = read_frame(self.reader.prolog, self.kinds, self.text.chunks, self.form)
        score, groups, chunks = self.score, self.frame.groups, self.text.chunks
        self._stray_groups = any(group.stray for group in groups)
        if self.root == "score-timewise":
            parts = still_open = timewise(groups, self.slots, chunks, score.invalidate)
        else:
            parts = partwise(groups, self.slots, chunks)
            still_open = parts[-1:]
        find_string_parts(parts, self.frame.root)
        rearranged |= [part.start for part in parts] != [part.start for part in score.parts]
        score.unsure, score.remnants = around_unclosed(self.kinds, self.slots)
        if self.root == "score-timewise" and (self.frame.root is None or ChunkKind.UNCLOSED in self.kinds):
            score.unsure.update(around_unfinished(groups, self.slots, len(parts)))
        if self.kinds[-1] is not ChunkKind.FRAME or f"</{self.root}" not in chunks[-1]:
            # The text is cut short, so these are not known to be the last measures.
            score.unsure.update(slot for part in still_open for slot in part.slots[-1:])
        name_instruments(parts, self.frame.root)
        score.spellings.declare(declares_accidentals(self.frame.root))
        score.take_header(self.frame)
        if score.references:
            score.references.is_recognised = names_a_recogniser(self.frame.root)
        old, new = (
            [(part.id, part.name, part.instrument, part.slots) for part in each]
            for each in (score.parts, parts)
        )
        if rearranged or old != new:
            score.arrange(parts)
