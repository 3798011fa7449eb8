"""Signs above a note that a program stumbles over, or plays."""

from collections.abc import Iterator

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.rules.base import Place, Rule, Site
from musicxml_lsp.rules.targets import Program

from .note_marks import outlined_notes
from .pitfall import Pitfall, Snag, same_music

_SPACE = same_music("add a space after a mordent")
_ALTERS = {"flat-flat": -2, "flat": -1, "natural": 0, "sharp": 1, "double-sharp": 2, "sharp-sharp": 2}


def _find_mordent(site: Site, rule: Rule) -> Iterator[Snag]:
    """MuseScore skips whatever follows a mordent. In most files that is a line break."""
    source = site.editor.source
    for item, note, node in outlined_notes(site) if "mordent" in source else ():
        for sign in node.walk():
            is_tight = source.startswith("<", sign.end) and not source.startswith("<!", sign.end)
            if sign.name in ("mordent", "inverted-mordent") and is_tight:
                what = "The next tag follows this mordent with no space between them."
                harm = {Program.MUSESCORE: "loses its place in the file, and drops notes"}
                yield Snag(Place(item, f"notations/ornaments/{sign.name}"), what, harm, note.voice, sign.end)


def _mend_mordent(snag: Snag, site: Site, rule: Rule) -> Iterator[Fix]:
    yield Fix("Add a space after the mordent", site.editor.replace(snag.detail, snag.detail, " "), _SPACE)


def _find_accidental(site: Site, rule: Rule) -> Iterator[Snag]:
    for item, note, node in outlined_notes(site) if "accidental-mark" in site.editor.source else ():
        mark = node.find(path := "notations/accidental-mark")
        if mark and note.pitch and _ALTERS.get(mark.value, note.pitch.alter) != note.pitch.alter:
            what = "This accidental above or below the note is not in its <alter>."
            yield Snag(Place(item, path), what, {Program.VEROVIO: "plays it"}, note.voice)


TIGHT_MORDENT = Pitfall("mordents-unspaced", (Program.MUSESCORE,), _find_mordent, _mend_mordent)
MARKED_ACCIDENTAL = Pitfall("accidentals-as-marks", (Program.VEROVIO,), _find_accidental)
