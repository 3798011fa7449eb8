"""What the words of a finding say about its fault, apart from what changes while the fault stays."""

import re
from collections.abc import Hashable, Mapping

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.source.text import Text

# The numbers of measures and lines move, and durations change with the divisions. The octave of a pitch stays.
_NUMBER = re.compile(r"(?<![A-G♯♭0-9])[0-9][0-9,.]*")
_LINE = re.compile(r"\b(voice|staff) ([0-9]+)", re.IGNORECASE)
_TAG = re.compile(r"<([\w-]+)")
_END = re.compile(r"""<[^<>]*?\stype\s*=\s*["']\s*([\w-]+)""")
_QUOTED = re.compile(r'"([^"]+)"')
Renumbered = Mapping[tuple[str, str], str]
"""For a voice or a staff, such as `("voice", "2")`, the number that it had before."""


def gist(located: LocatedFinding) -> str:
    """Give the message without its numbers."""
    return _NUMBER.sub("#", located.finding.message)


def lines_named(located: LocatedFinding, renumbered: Renumbered) -> Hashable:
    """Give the voices and staves that the message names, by their earlier numbers."""
    named = ((kind.lower(), number) for kind, number in _LINE.findall(located.finding.message))
    return tuple((kind, renumbered.get((kind, number), number)) for kind, number in named)


def subject(located: LocatedFinding, text: Text) -> Hashable:
    """Tell apart the faults that one rule finds on one note, whatever its pitch and however large they are.

    These differ in their element, in the end of a slur or the like, in what the message cites, or in their pitfall.
    """
    marked, message, detail = text.between(*located.span), located.finding.message, located.finding.detail
    element, end = _TAG.match(marked), _END.match(marked)
    return (
        element and element[1],
        end and end[1],
        *_TAG.findall(message),
        *(_NUMBER.sub("#", word) for word in _QUOTED.findall(message) if word in marked),
        detail[0].name if located.finding.rule.about_programs and located.slot else None,
    )
