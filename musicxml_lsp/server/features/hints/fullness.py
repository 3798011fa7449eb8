"""The hint at a measure's end: how full each voice is, with the faults first."""

from collections.abc import Sequence
from enum import IntEnum

from musicxml_lsp.collection.places import short
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.time import divide

LONGEST_HINT = 43
"""VS Code cuts a hint here."""
_MORE = " …"


class _Urgency(IntEnum):
    OVER = 0
    SHORT = 1
    FINE = 2


def fullness(measure: Measure, lines: Sequence[Sequence[Event]]) -> str:
    """Voices that are equally full are named together. What does not fit is left out, from the end."""
    alike: dict[tuple[_Urgency, str], dict[str, None]] = {}
    for line in lines:
        names = alike.setdefault(_state(measure, line), {})
        if name := line[0].voice_name:
            names[short(name)] = None
    entries = [(urgency, _named(list(names), state)) for (urgency, state), names in alike.items()]
    if overrun := _overrun(measure, lines):
        entries = [(_Urgency.OVER, overrun), *(each for each in entries if each[0] is not _Urgency.FINE)]
    texts = [text for _, text in sorted(entries, key=lambda entry: entry[0])]
    for count in range(len(texts), 0, -1):
        hint = " · ".join(texts[:count]) + (_MORE if count < len(texts) else "")
        if len(hint) <= LONGEST_HINT:
            return hint
    return texts[0] if len(texts[0]) <= LONGEST_HINT else f"{texts[0][: LONGEST_HINT - 1]}…"


def _state(measure: Measure, line: Sequence[Event]) -> tuple[_Urgency, str]:
    filled, staff = sum(event.length for event in line), line[0].note.staff
    meter, bar = measure.meter(staff), measure.bar(staff)
    if not meter or not bar:
        return _Urgency.FINE, words.quarters(filled)
    if filled <= bar < line[-1].end:
        return _Urgency.OVER, f"ends {words.length(line[-1].end - bar)} late"
    if filled == bar:
        return _Urgency.FINE, "full"
    part, whole = (words.number(divide(length, meter.beat)) for length in (filled, bar))
    return _Urgency.OVER if filled > bar else _Urgency.SHORT, f"{part} of {whole} beat{'s' * (whole != '1')}"


def _overrun(measure: Measure, lines: Sequence[Sequence[Event]]) -> str | None:
    """Name a forward that makes the measure longer than its meter and than all its voices."""
    bar = measure.limit()
    if bar and measure.length > max(bar, *(event.end for line in lines for event in line)):
        return f"a forward ends {words.length(measure.length - bar)} late"
    return None


def _named(names: Sequence[str], state: str) -> str:
    if not names:
        return state
    entry = f"voice{'s' * (len(names) > 1)} {', '.join(names)}: {state}"
    return entry if len(entry) <= LONGEST_HINT else f"{len(names)} voice{'s' * (len(names) > 1)}: {state}"
