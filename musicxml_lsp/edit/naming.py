"""How the title of a fix names a note."""

from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event

from .site import EditSite


def named(site: EditSite, event: Event, seen_from: EditSite | None = None) -> str:
    """`C5 on beat 3`, with its measure if that is not the finding's."""
    sound = "the rest" if event.note.rest else words.sound(event.note)
    name = f"{sound} on {words.beat(event.onset, site.measure.meter(event.note.staff))}"
    return name if seen_from is None or seen_from.key == site.key else f"{name} of {measure_name(site)}"


def measure_name(site: EditSite) -> str:
    number = site.measure.content.number or ""
    return f"measure {number if number.isalnum() and len(number) < 9 else site.index + 1}"
