"""Reads one measure chunk into items."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from lxml import etree

from musicxml_lsp.schema.versions import is_allowed
from musicxml_lsp.score.items import Break, Content, Flaw, FlawKind, Item, Move, StaffSpacing, Unknown
from musicxml_lsp.source.ids import unique_ids
from musicxml_lsp.source.limits import MAX_NUMBER_LENGTH, NUMBER_TOO_LONG
from musicxml_lsp.source.outline import COMMENT
from musicxml_lsp.source.parsing import Element, Malformed, Prolog

from .marks import spaced_staves
from .note_cache import Items, NoteCache
from .notes import read_duration, read_note
from .numbers import is_too_long, read_count
from .salvage import salvage
from .signs import INERT, read_attributes, read_sign
from .validity import validate_chunk

# The start of a note, with the attributes that differ from note to note and mean nothing here.
_NUMBER = r'[0-9]++(?:\.[0-9]++)?+"'
_NOTE_START = re.compile(
    rf'<note(?: default-x="-?{_NUMBER})?+(?: default-y="-?{_NUMBER})?+(?: dynamics="{_NUMBER})?+'
    r'(?=>| print-object="no">|(?<=<note) )'
)
_PLAIN_START = re.compile(
    rf'[ \t\r\n]*+(?:<!--=*+-->[ \t\r\n]*+)?<measure number="([0-9]++)"( implicit="yes")?+(?: width="{_NUMBER})?+>'
)
# Marks each cut, to tell whether it fell between the measure's children or inside a comment or an element.
_CUT = "_cut"
# Where one of these cannot be read a default stands in, so their readers report nothing.
_OPTIONAL_NUMBERS = ("staff", "staves", "offset", "chromatic", "octave-change", "tuplet-number")
# A number that is too long has this many digits on one side of its point.
_MANY_DIGITS = b"0" * (MAX_NUMBER_LENGTH // 2 - 1)
_DIGITS_ALIKE = bytes.maketrans(b"123456789", b"0" * 9)
_NUMBER_ATTRIBUTE = re.compile(r"""<measure\s(?:[^<>]*?\s)?number\s*=\s*["']([^"'<]*)""")


def read_item(element: Element) -> Item:
    match element.tag:
        case "note":
            return read_note(element)
        case "backup" | "forward" as name:
            children = {child.tag: child for child in reversed(element)}
            duration, flaws = read_duration(children.get("duration"), str(name))
            staff = read_count(children["staff"].text) if "staff" in children else 1
            return Move(flaws, name == "backup", duration, staff or 1)
        case "attributes":
            return read_attributes(element)
        case "direction" | "sound" | "harmony" | "listening" | "grouping":
            return read_sign(element)
        case "barline":
            sign = read_sign(element)
            is_plain = (element.findtext("bar-style") or "regular").strip() == "regular"
            return (
                sign if sign is not INERT or is_plain else Break(at_start=element.get("location") == "left")
            )
        case "print" if "yes" in (element.get("new-system"), element.get("new-page")):
            return Break(numbered=spaced_staves(element), at_start=True)
        case "print" if numbered := spaced_staves(element):
            return StaffSpacing(numbered=numbered)
        case "print" | "figured-bass":
            pass
        case _ if element.find("duration") is not None:
            return Unknown()
    return INERT


class MeasureReader:
    """Reads the measures of one document.

    A score repeats itself. A chunk is cut before each note, and lxml sees only the texts that it
    has not seen before. Those are also the only ones to be validated.
    """

    def __init__(self, prolog: Prolog, cache: NoteCache | None = None, validating: bool = True) -> None:
        self.prolog = prolog
        self.learning = True
        """Off once the document has been read, so that editing does not grow the memory."""
        # While the prolog is broken, the version and the namespaces are unknown.
        self._validating = validating and prolog.intact
        cache = cache or NoteCache()
        self._note_cache = cache if self._validating else cache.unvalidated
        self._whole: dict[str, Items] = {}
        self._any_flaw = self._any_id = False

    def read(self, text: str) -> Content:
        try:
            content = self._read_new_notes(text) or self._read_whole(text)
        except Malformed as error:
            kind = FlawKind.OVER_LIMIT if error.over_limit else FlawKind.MALFORMED
            flaws = (Flaw(kind, error.message, span=error.span),)
            return Content(tuple(salvage(self.prolog, text)), written_number(text), flaws=flaws, broken=True)
        if self._validating and self._any_id:
            content.ids = unique_ids(text)
        return content

    def _read_whole(self, text: str) -> Content:
        element = self.prolog.parse_chunk(text)[-1]
        self._any_id = self._any_id or bool(unique_ids(text))
        items, own = self._read_children(element, len(text))
        flaws = self._in_version((*own, *_flaws(items), *_long_numbers(element)))
        return Content(tuple(items), *_heading(element), flaws, non_controlling=_is_non_controlling(element))

    def _read_children(self, element: Element, size: int) -> tuple[list[Item], tuple[Flaw, ...]]:
        """The items, and the flaws of the measure itself."""
        items = list(map(read_item, element))
        return items, validate_chunk(self.prolog.root, element, size, items) if self._validating else ()

    def _in_version(self, flaws: Iterable[Flaw]) -> tuple[Flaw, ...]:
        """Items keep the flaws that this version excuses, so that no other document takes them as valid."""
        version = self.prolog.version
        return tuple(flaw for flaw in flaws if not (flaw.detail and is_allowed(flaw.detail, version)))

    def _read_new_notes(self, text: str) -> Content | None:
        """None where the cuts were not between the measure's own children, or a number may be too long."""
        end = text.rfind("</")
        if end < 0:
            return None
        head, *note_texts = _NOTE_START.split(text[:end])
        known, whole = self._note_cache, self._whole
        found = list(map(whole.get, note_texts))
        new: dict[str, Items] = {}
        for place in [place for place, items in enumerate(found) if items is None]:
            note_text = note_texts[place]
            found[place] = items = known.assemble(note_text)
            if items is None:
                new[note_text] = ()
            elif self.learning:
                whole[note_text] = items
        # With nothing new in a measure but its number, lxml is not needed.
        start = _PLAIN_START.match(head) if text[end:] == "</measure>" else None
        opening = known.tail(head[start.end() :]) if start else None
        flaws: tuple[Flaw, ...] = ()
        if start and opening is not None and not new:
            number, implicit, non_controlling = start[1], bool(start[2]), False
        elif parsed := self._parse(
            head[: start.end()] if start and opening is not None else head, new, text[end:]
        ):
            element, first, flaws = parsed
            number, implicit = _heading(element)
            non_controlling = _is_non_controlling(element)
            if opening is None:
                opening = first
                if start and self.learning and not flaws:
                    known.learn_tail(head[start.end() :], opening)
        else:
            return None
        result = list(opening)
        for note_text, items in zip(note_texts, found, strict=True):
            result += items or new[note_text]
        if self._any_flaw:
            flaws += _flaws(result)
        return Content(
            tuple(result),
            number,
            implicit,
            flaws and self._in_version(flaws),
            non_controlling=non_controlling,
        )

    def _parse(
        self, head: str, new: dict[str, Items], end_tag: str
    ) -> tuple[Element, Items, tuple[Flaw, ...]] | None:
        """Fill in the items of new note texts. Gives the measure, the items before its notes, and its flaws."""
        unseen = f'<note {_CUT}=""'.join([head, *new]) + end_tag
        if _MANY_DIGITS in unseen.encode("utf-8", "surrogatepass").translate(_DIGITS_ALIKE):
            return None
        try:
            element = self.prolog.parse_chunk(unseen)[-1]
        except Malformed:
            return None
        # Held, so that lxml makes the object for each child only once.
        children = list(element)
        cuts = [at for at, child in enumerate(children) if child.get(_CUT) is not None]
        if len(cuts) != len(new):
            return None
        etree.strip_attributes(element, _CUT)
        read, flaws = self._read_children(element, len(unseen))
        self._any_flaw = self._any_flaw or any(item.flaws for item in read)
        self._any_id = self._any_id or bool(unique_ids(unseen))
        cuts.append(len(read))
        for note_text, (start, stop) in zip(new, pairwise(cuts), strict=True):
            new[note_text] = items = tuple(read[start:stop])
            if self.learning:
                self._whole[note_text] = items
                self._note_cache.learn(note_text, items)
        return element, tuple(read[: cuts[0]]), flaws


def written_number(text: str) -> str | None:
    """The number of the measure in a chunk that may be broken."""
    number = _NUMBER_ATTRIBUTE.search(COMMENT.sub("", text))
    return number[1] if number else None


def _long_numbers(measure: Element) -> Iterator[Flaw]:
    for index, child in enumerate(measure):
        for element in child.iter(*_OPTIONAL_NUMBERS):
            if is_too_long((element.text or "").strip()):
                steps = [str(step.tag) for step in (element, *element.iterancestors())]
                # The last three are the wrapper, the measure and its child.
                yield Flaw(FlawKind.OVER_LIMIT, NUMBER_TOO_LONG, "/".join(reversed(steps[:-3])), item=index)


def _heading(measure: Element) -> tuple[str | None, bool]:
    return measure.get("number"), measure.get("implicit", "").strip() == "yes"


def _is_non_controlling(measure: Element) -> bool:
    return measure.get("non-controlling", "").strip() == "yes"


def _flaws(items: Sequence[Item]) -> tuple[Flaw, ...]:
    return tuple(
        flaw._replace(item=index, voice=getattr(item, "voice", None))
        for index, item in enumerate(items)
        if item.flaws
        for flaw in item.flaws
    )
