"""Words for a value that cannot be read."""

from musicxml_lsp.score.items import Flaw, FlawKind
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.limits import NUMBER_TOO_LONG

from .numbers import is_too_long


def unusable(path: str, text: str | None, wanted: str) -> Flaw:
    text = (text or "").strip()
    if is_too_long(text):
        return Flaw(FlawKind.OVER_LIMIT, NUMBER_TOO_LONG, path)
    found = f"not {quoted(text)}" if text else "but is empty"
    name = path.rpartition("/")[2]
    return Flaw(FlawKind.UNUSABLE, f"<{name}> must be {wanted}, {found}.", path)


def missing(owner: str, path: str) -> Flaw:
    return Flaw(FlawKind.UNUSABLE, f"This {owner} has no <{path.rpartition('/')[2]}>.", path)
