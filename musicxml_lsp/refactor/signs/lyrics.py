"""Puts a line of words under the notes of a voice, from the cursor on.

A-maz-ing grace_  →  A - maz - ing grace ___
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from itertools import count

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.edit.xml import New
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.grants import on_notes
from musicxml_lsp.refactor.plan import Plan
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.refactor.tied import NoteAt, has_end
from musicxml_lsp.score.events import Event
from musicxml_lsp.source.declaration import Declaration
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

from .along import notes_from

_VERSE = re.compile(r"\s*([1-9][0-9]?)\.(?![0-9])")
_TOKEN = re.compile(r"[-_*]|(?:\\.|[^\s_*-])+")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LAST_VERSE_NUMBER = re.compile(r"[0-9]{1,4}$")
_SYLLABIC = {(False, False): "single", (False, True): "begin", (True, True): "middle", (True, False): "end"}


@dataclass(slots=True)
class _Syllable:
    text: str
    """Empty for a note that is passed over."""
    continues_word: bool = False
    has_hyphen: bool = False
    held: int = 0
    """Over how many further notes it is sung."""


def lyrics(selection: Selection) -> Iterator[Plan]:
    """With no verse number, the words go into the first verse that has room, so that none are lost."""
    numbered = _VERSE.match(selection.typed)
    syllables = _syllables(selection.typed[numbered.end() if numbered else 0 :])
    if numbered and not syllables:
        yield _removal(selection, int(numbered[1]))
        return
    if not (sung := sum(bool(syllable.text) for syllable in syllables)):
        raise Unfit("Type the words, such as: A-maz-ing grace_")
    notes = (
        spot
        for spot in notes_from(selection.document, *selection.spots[0])
        if not (spot[1].note.grace or spot[1].note.silent)
    )
    placed, following = _placed(syllables, notes)
    taken = {verse for spot, _ in placed for _, _, verse in _lyrics_of(*spot)}
    verse = int(numbered[1]) if numbered else next(each for each in count(1) if each not in taken)

    codec = _codec(selection.document)

    def steps(bench: Bench) -> None:
        bench.apply(edit for spot, syllable in placed for edit in _written(*spot, verse, syllable, codec))
        site, event = following or placed[-1][0]
        bench.put_cursor(bench.site(site.slot), event.index)

    title = f"Write {sung} syllable{'s' * (sung > 1)} {'over' if verse in taken else 'as'} verse {verse}"
    spots = ((site, note) for (site, head), _ in placed for note in head.notes)
    yield Plan(title, [], steps, [on_notes((Aspect.LYRIC,), spots)])


def _codec(document: Document) -> str:
    """Return the encoding whose letters can be written as they are. Others become character references.

    An editor may save a file as UTF-8 whatever it declares, or else drop the letters that its encoding lacks.
    """
    declaration = Declaration.of(document.text.chunks[0])
    name = declaration.encoding if declaration else None
    return "ascii" if name and not name.lower().startswith("utf") else "utf-8"


def _syllables(line: str) -> list[_Syllable]:
    if _NOT_IN_XML.search(line):
        raise Unfit("The words have a control character, which XML cannot hold.")
    syllables: list[_Syllable] = []
    in_word = False
    for token in _TOKEN.findall(line):
        last = syllables[-1] if syllables else None
        if token == "-":
            if last:
                last.held += last.has_hyphen
                last.has_hyphen = True
            in_word = True
        elif token == "_" and last:
            last.held += 1
        elif token in ("_", "*"):
            syllables.append(_Syllable(""))
        else:
            syllables.append(_Syllable(token, continues_word=in_word))
            in_word = False
    return syllables


def _placed(
    syllables: list[_Syllable], notes: Iterator[NoteAt]
) -> tuple[list[tuple[NoteAt, _Syllable | None]], NoteAt | None]:
    """Give each note that the line covers with the syllable that starts on it, and then the next free note."""
    placed: list[tuple[NoteAt, _Syllable | None]] = []
    spot = next(notes, None)
    while spot and _is_tied_over(spot[1]):
        spot = next(notes, None)
    for at, syllable in enumerate(syllables):
        if spot is None:
            left = sum(bool(each.text) for each in syllables[at:])
            if left:
                raise Unfit(f"The notes end before the words do: {left} syllable{'s' * (left > 1)} too many.")
            break
        covered = [spot]
        while (spot := next(notes, None)) and (len(covered) <= syllable.held or _is_tied_over(spot[1])):
            covered.append(spot)
        if syllable.text:
            placed += [(covered[0], syllable), *((each, None) for each in covered[1:])]
    return placed, spot


def _is_tied_over(head: Event) -> bool:
    return all(has_end(event, start=False) for event in head.notes)


def _lyrics_of(site: SlotSite, head: Event) -> Iterator[tuple[Event, Node, int]]:
    """Give the lyrics of a chord with their verses. Sibelius numbers them as `part1verse2`."""
    for event in head.notes:
        for place, node in enumerate(site.editor.item(event.index).find_all("lyric"), 1):
            number = _LAST_VERSE_NUMBER.search((node.get("number") or "").strip())
            yield event, node, int(number[0]) if number else place


def _written(
    site: SlotSite, head: Event, verse: int, syllable: _Syllable | None, codec: str = "utf-8"
) -> list[Edit]:
    editor, present = site.editor, list(_lyrics_of(site, head))
    old = [node for _, node, number in present if number == verse]
    if syllable is None:
        return [edit for node in old for edit in editor.remove(node)]
    new = New(
        "lyric",
        _content(syllable, codec),
        [("number", (old[0].get("number") if old else None) or str(verse))],
    )
    if old:
        return editor.exchange(old[0], new) + [edit for node in old[1:] for edit in editor.remove(node)]
    later = next((node for event, node, number in present if event is head and number > verse), None)
    return editor.insert_before(later, new) if later else editor.add(editor.item(head.index), new)


def _content(syllable: _Syllable, codec: str) -> list[New]:
    """A tilde joins the syllables of two words on one note."""

    def markup(text: str) -> str:
        return escape(text, quote=False).encode(codec, "xmlcharrefreplace").decode()

    pieces = [piece for piece in re.split(r"(?<!\\)~", syllable.text) if piece] or [syllable.text]
    content: list[New] = []
    for at, piece in enumerate(pieces):
        kind = _SYLLABIC[syllable.continues_word and not at, syllable.has_hyphen and at == len(pieces) - 1]
        content += [New("elision", markup("‿"))] * bool(at)
        content += [New("syllabic", kind), New("text", markup(re.sub(r"\\(.)", r"\1", piece)))]
    return content + [New("extend")] * bool(syllable.held and not syllable.has_hyphen)


def _removal(selection: Selection, verse: int) -> Plan:
    heads = dict.fromkeys((site, site.measure.head(event)) for site, event in selection.spots)
    edits = [edit for site, head in heads for edit in _written(site, head, verse, None)]
    if not edits:
        raise Unfit(f"There is no verse {verse} here to remove. Type the words after the number.")
    grant = on_notes(((Verb.REMOVED, Aspect.LYRIC),), ((s, note) for s, head in heads for note in head.notes))
    return Plan(f"Remove verse {verse} from {selection.name}", [], lambda bench: bench.apply(edits), [grant])
