"""Writes the key or the clef of a reference over a run of measures, with the notes that it changes."""

from collections.abc import Iterator
from dataclasses import replace

from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.edit.writing.writer import write_sounds
from musicxml_lsp.edit.xml import Editor, New, escaped
from musicxml_lsp.reference.reading.measures import bar_of
from musicxml_lsp.reference.signs import SignRun, WrongSign, under
from musicxml_lsp.score.events import Context
from musicxml_lsp.score.items import Attributes
from musicxml_lsp.score.pitch.accidentals import Staves
from musicxml_lsp.score.time import Time
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

from .lines import with_accidentals


def with_sign(first: EditSite, run: SignRun) -> list[Edit]:
    """`first` is the run's first measure. The measures after the run keep the sign that they have."""
    sign, edits = run.sign, []
    sites = [site for at in range(len(run.rows)) if (site := first.neighbour(at)) and not site.summary.broken]
    before, after = first.neighbour(-1), first.neighbour(len(run.rows))
    stated = [(site, node) for site in sites for node in _statements(site, sign, 0)]
    if before and not before.summary.broken and before.measure.length:
        stated += [(before, node) for node in _statements(before, sign, before.measure.length)]
    for site, node in stated:
        edits += _restated(site.editor, node, sign)
    if not any(site is before or site.index == first.index for site, _ in stated):
        edits += _added(first, sign, sign.theirs)
    if after and not after.summary.broken and _in_force(Staves(after.measure).at(0), sign) == sign.ours:
        is_stated = any(_statements(after, sign, 0)) or any(
            _statements(sites[-1], sign, sites[-1].measure.length)
        )
        edits += [] if is_stated else _added(after, sign, sign.ours)
    return edits + [edit for site in sites for edit in _following(site, run)]


def _in_force(context: Context, sign: WrongSign) -> str | None:
    return context.key_on(1) or "0" if sign.staff is None else dict(context.clefs).get(sign.staff)


def _statements(site: EditSite, sign: WrongSign, time: Time) -> Iterator[Node]:
    for item, attributes, onset, context in site.measure.signs:
        if isinstance(attributes, Attributes) and onset == time and _in_force(context, sign) == sign.ours:
            nodes = site.editor.item(item).find_all("key" if sign.staff is None else "clef")
            yield from (
                node for node in nodes if sign.staff is None or (node.get("number") or "1") == str(sign.staff)
            )


def _element(sign: WrongSign, text: str, is_numbered: bool) -> New:
    if sign.staff is None:
        return New("key", [New("fifths", escaped(text))])
    parts = zip(("sign", "line", "clef-octave-change"), text.split(), strict=False)
    return New(
        "clef",
        [New(name, escaped(word)) for name, word in parts],
        [("number", str(sign.staff))] * is_numbered,
    )


def _restated(editor: Editor, node: Node, sign: WrongSign) -> list[Edit]:
    if fifths := node.find("fifths"):
        return editor.set_text(fifths, sign.theirs)
    return editor.exchange(node, _element(sign, sign.theirs, node.get("number") is not None))


def _added(site: EditSite, sign: WrongSign, text: str) -> list[Edit]:
    editor, new = site.editor, _element(sign, text, (site.measure.end.staves or 1) > 1)
    for child in editor.element.children:
        if child.name == "attributes" and child.children:
            return editor.add(child, new)
        if child.name not in ("print", "barline"):
            return editor.insert_before(child, New("attributes", [new]))
    return editor.insert_first(New("attributes", [new]))


def _following(site: EditSite, run: SignRun) -> list[Edit]:
    """Move the notes that the sign explains, and draw the accidentals that the measure then needs."""
    measure, sign = site.measure, run.sign
    old = bar_of(measure)
    new = under(sign, old, run.readings[site.index]) if site.index in run.readings else old
    staves = Staves(measure)

    def context(time: Time) -> Context:
        found = staves.at(time)
        return found._replace(key=sign.theirs, keys=()) if sign.staff is None else found

    notes = {}
    for was, now in zip(old.tones, with_accidentals(new.tones, context), strict=True):
        if now.note.pitch != was.note.pitch or (now.note.accidental and not was.note.accidental):
            event = measure.event(was.item)
            notes[event] = replace(event.note, pitch=now.note.pitch, accidental=now.note.accidental)
    return write_sounds(site, notes)
