"""Presses the keys of note entry one after the other, as the preview does, and reads the result back."""

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.refactor.entry.keys import press
from musicxml_lsp.refactor.entry.state import EntryState
from musicxml_lsp.score.time import QUARTER, divide
from musicxml_lsp.source.edits import in_order


class Typist:
    def __init__(self, text, offset=None):
        self.document, self.state = Document(text), EntryState()
        self.offset = text.index("<note" if "<note" in text else "<attributes") if offset is None else offset
        self.refusals = []

    def type(self, keys):
        for key in keys.split():
            self.document.score.refresh()
            before = self.text
            self.last = pressed = press(self.document, self.offset, self.state, key)
            assert self.text == before
            for edit in reversed(in_order(pressed.edits)):
                self.document.edit(edit)
            self.offset, self.state = pressed.span.start, pressed.state
            self.refusals += [pressed.refusal] * bool(pressed.refusal)
        self.document.score.refresh()
        return self

    @property
    def text(self):
        return str(self.document.text)

    @property
    def findings(self):
        return [found.finding.message for found in locate(Document(self.text))]

    def music(self, part=0, voice=None):
        """Each chord with its length in quarters. ~ starts a tie, and ( and ) are the ends of a beam."""
        sites = map(self.document.score.site, self.document.score.parts[part].slots)
        lines = (site.measure.voices.get(voice or next(iter(site.measure.voices), ""), []) for site in sites)
        return " | ".join(" ".join(map(_word, line)) for line in lines)


def _word(head):
    sounds = (
        "r" if e.note.rest else f"{e.note.pitch}{'~' * any(t.start for t in e.note.ties)}" for e in head.notes
    )
    beam = dict(head.note.beams).get("1")
    return (
        f"{'(' * (beam == 'begin')}{'+'.join(sounds)}:{divide(head.length, QUARTER)}{')' * (beam == 'end')}"
    )
