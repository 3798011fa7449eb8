"""Lyrics on which LilyPond's musicxml2ly crashes."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, count

from musicxml_lsp.edit.fix import FarEdits, Fix
from musicxml_lsp.rules.base import Place, Rule, Site
from musicxml_lsp.rules.targets import Program
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

from .pitfall import Pitfall, Snag, part_of, redrawing, same_music, whole_part

_NUMBER = same_music("number the verses", anywhere=("lyric",))
_SPACE = same_music("add a space after a quotation mark")
_REFUSES = {Program.LILYPOND: "refuses the file"}
_WORD_AS_NUMBER = re.compile(r"""lyric\s[^>]*number\s*=\s*["'](?!\s*[0-9]+\s*["'])""")
_LAST_QUOTE = re.compile(r"""(?:"|&quot;|&#34;)(?=[ \t\r\n]*</(?:\w+:)?text>)""")
_BARE_SYLLABLE = re.compile("[a-zA-ZäöüÜÄÖßñ]*")


def _lyrics(site: Site) -> Iterator[tuple[Place, Node]]:
    editor = site.editor
    for item, note in enumerate(editor.element.children if "lyric" in editor.source else ()):
        yield from ((Place(item, f"lyric[{at}]"), lyric) for at, lyric in enumerate(note.find_all("lyric")))


def _verse(lyric: Node) -> str:
    return (lyric.get("number") or "1").strip()


def _find_word(site: Site, rule: Rule) -> Iterator[Snag]:
    for place, lyric in _lyrics(site) if _WORD_AS_NUMBER.search(site.editor.source) else ():
        if not _verse(lyric).isdecimal():
            yield Snag(place, "The number of this lyric is a word.", _REFUSES)
            return


def _mend_word(snag: Snag, site: Site, rule: Rule) -> Iterator[Fix]:
    edits = FarEdits(partial(_numbered, site), scope=(_NUMBER, part_of(site)))
    # The header may give a verse its font by that word.
    fonts = () if (root := site.header.root) is None else root.iterfind("defaults/lyric-font")
    keeps_fonts = all((font.get("number") or "1").strip().isdecimal() for font in fonts)
    yield Fix("Give the part's verses plain numbers", edits, _NUMBER if keeps_fonts else redrawing(_NUMBER))


def _numbered(site: Site) -> list[Edit]:
    """A word gets the number that it ends in, as `part1verse2` does, or else the first that is free."""
    lyrics = [
        (there.editor, lyric)
        for there in whole_part(site)
        if not there.summary.broken
        for _, lyric in _lyrics(there)
    ]
    verses = list(dict.fromkeys(_verse(lyric) for _, lyric in lyrics))
    numbers = {verse: verse for verse in verses if verse.isdecimal()}
    for verse in (verse for verse in verses if not verse.isdecimal()):
        wanted = chain(re.findall("[1-9][0-9]?$", verse), map(str, count(1)))
        numbers[verse] = next(number for number in wanted if number not in numbers.values())
    return [
        edit
        for editor, lyric in lyrics
        if not _verse(lyric).isdecimal()
        for edit in editor.set_attribute(lyric, "number", numbers[_verse(lyric)])
    ]


def _syllable(lyric: Node) -> str:
    return " ".join(text.value for text in lyric.find_all("text")) + " " * bool(lyric.find("extend"))


def _find_quote(site: Site, rule: Rule) -> Iterator[Snag]:
    """musicxml2ly quotes each syllable that has more than letters. Only a later one of those makes up for this one."""
    for place, lyric in _lyrics(site) if _LAST_QUOTE.search(site.editor.source) else ():
        is_last = _syllable(lyric).partition('"')[1:] == ('"', "") and _last_quote(site, lyric)
        if is_last and all(map(_BARE_SYLLABLE.fullmatch, _rest_of_verse(site, lyric))):
            yield Snag(place, 'This verse ends with a straight quotation mark (").', _REFUSES)


def _rest_of_verse(site: Site, start: Node) -> Iterator[str]:
    there: Site | None = site
    while there:
        for _, lyric in _lyrics(there):
            if _verse(lyric) == _verse(start) and (there is not site or lyric.start > start.start):
                yield _syllable(lyric)
        there = there.neighbour(1)


def _last_quote(site: Site, lyric: Node) -> re.Match[str] | None:
    return _LAST_QUOTE.search(site.editor.source, lyric.start, lyric.end)


def _mend_quote(snag: Snag, site: Site, rule: Rule) -> Iterator[Fix]:
    if mark := _last_quote(site, site.editor.item(snag.place.item).nearest(snag.place.path)):
        yield Fix(
            "Add a no-break space after it", site.editor.replace(mark.end(), mark.end(), "&#160;"), _SPACE
        )


VERSE_AS_WORD = Pitfall("verses-as-words", (Program.LILYPOND,), _find_word, _mend_word)
LAST_QUOTE = Pitfall("verses-ending-in-quotes", (Program.LILYPOND,), _find_quote, _mend_quote)
