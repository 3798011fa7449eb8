"""A completion, apart from what a client can show."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from lsprotocol.types import CompletionItemKind

from musicxml_lsp.source.edits import Edit

# No XML text holds these characters.
_BLANK = re.compile("\x01([^\x02]*)\x02")
_CHOICE = "\x04"
_ECHO = re.compile("\x07(\\d)([^\x02]*)\x02")
_KEPT = {ord("\n"): "\x05", ord("\t"): "\x06"}
END = "\x03"
"""Where the cursor goes after the last blank."""
_ACTIVE = re.compile(r"[\\$}]")


class Offer(NamedTuple):
    label: str
    text: str
    """It may hold blanks. Its lines are indented from the first one."""
    kind: CompletionItemKind
    detail: str | None = None
    documentation: str | None = None
    plain: str | None = None
    """For a client without snippets, where the text with its blanks filled in would not do."""
    preferred: bool = False
    edits: tuple[Edit, ...] = ()
    """Further ones, elsewhere in the document."""


def blank(default: str = "") -> str:
    """Return a place in a snippet at which the cursor stops."""
    return f"\x01{default}\x02"


def echo(number: int, default: str) -> str:
    """Return a place that repeats what is typed into an earlier blank. Those count from 1."""
    return f"\x07{number}{default}\x02"


def verbatim(text: str) -> str:
    """Return a piece of the document that keeps its own indentation."""
    return text.translate(_KEPT)


def laid_out(text: str, step: str, line_end: str, added: str) -> str:
    """Give a text the document's indentation and line ends. The client will put `added` before each further line."""
    text = text.replace("\t", step).replace("\n", line_end).replace(verbatim(f"\n{added}"), "\n")
    return text.translate({ord(sign): code for code, sign in _KEPT.items()})


def choice(values: Sequence[str]) -> str:
    """Return a blank at which the editor opens a list of these values. With none, it is a plain blank."""
    return blank(_CHOICE + ",".join(values) if values else "")


def as_plain(offer: Offer) -> str:
    text = _BLANK.sub(lambda found: "" if found[1].startswith(_CHOICE) else found[1], offer.text)
    return offer.plain or _ECHO.sub(r"\2", text).replace(END, "")


def as_snippet(offer: Offer) -> str:
    pieces = _BLANK.split(_ACTIVE.sub(r"\\\g<0>", offer.text))
    for number, at in enumerate(range(1, len(pieces), 2), 1):
        if pieces[at].startswith(_CHOICE):
            pieces[at] = f"${{{number}|{pieces[at][1:]}|}}"
        else:
            pieces[at] = f"${{{number}:{pieces[at]}}}" if pieces[at] else f"${number}"
    return _ECHO.sub(r"${\1:\2}", "".join(pieces)).replace(END, "$0")
