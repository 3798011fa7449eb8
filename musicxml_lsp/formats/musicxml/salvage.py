"""What other measures need from one that is not well-formed."""

import re
from collections.abc import Iterator

from musicxml_lsp.score.items import Attributes, Item
from musicxml_lsp.source.outline import COMMENT
from musicxml_lsp.source.parsing import Malformed, Prolog

from .signs import read_attributes, read_sign

_SETTINGS = ("divisions", "time", "staves", "transpose", "key", "clef")
_SIGNS = ("repeat", "ending", "segno", "coda", "sound", "words", "bar-style")
_TAG = re.compile(rf"<(/?)({'|'.join(_SETTINGS + _SIGNS)})(?![\w-])[^<>]*+>?")


def salvage(prolog: Prolog, text: str) -> Iterator[Item]:
    """Its settings and its repeat signs. A setting that is broken itself becomes unknown."""
    for name, fragment in _fragments(COMMENT.sub("", text)):
        try:
            wrapper = prolog.parse_chunk(fragment)
        except Malformed:
            if name in _SETTINGS:
                yield Attributes(
                    declares_divisions=name == "divisions",
                    meters=((None, None),) if name == "time" else (),
                    staves=0 if name == "staves" else None,
                )
        else:
            yield read_attributes(wrapper) if name in _SETTINGS else read_sign(wrapper)


def _fragments(text: str) -> Iterator[tuple[str, str]]:
    """Each element of interest by name, or its one tag where the other is missing."""
    tags = list(_TAG.finditer(text))
    done = 0
    for tag, following in zip(tags, [*tags[1:], None], strict=False):
        if tag.start() >= done:
            closed = following and not tag[1] and following.groups() == ("/", tag[2])
            done = following.end() if following and closed else tag.end()
            yield tag[2], text[tag.start() : done]
