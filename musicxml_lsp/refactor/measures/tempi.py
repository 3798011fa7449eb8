"""A tempo outlasts the measure that sets it.

Allegro C5 | D5  →  Allegro D5
"""

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.refactor.directions import in_time, lifted
from musicxml_lsp.source.outline import Node

from .columns import Column


def _sound(node: Node) -> Node | None:
    sound = node if node.name == "sound" else node.find("sound")
    return sound if sound and sound.get("tempo") else None


def _is_tempo(node: Node) -> bool:
    """Words alone do not show that they are a tempo."""
    return bool(_sound(node) or node.find("direction-type/metronome"))


def _shown(node: Node) -> list[Node]:
    return [each for each in node.walk() if each.name in ("words", "symbol", "metronome")]


def opens_with_tempo(column: Column) -> bool:
    return any(time <= 0 and _is_tempo(node) for site in column.sites for time, node in in_time(site))


def last_tempo(site: SlotSite) -> list[str]:
    """The marks that were shown last, and the last sound if it is none of them."""
    marks = [(time, node) for time, node in in_time(site) if _is_tempo(node)]
    shown_at = max((time for time, node in marks if _shown(node)), default=None)
    heard = [node for _, node in marks if _sound(node)][-1:]
    texts = []
    for time, node in marks:
        if time == shown_at and _shown(node):
            texts.append(lifted(site.editor, node, _shown(node)))
        elif node in heard and (sound := _sound(node)):
            texts.append(lifted(site.editor, sound, ()))
    return texts
