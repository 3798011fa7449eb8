"""An `<opus>`: the root of an archive that holds several scores, such as the movements of one work."""

import posixpath
from collections.abc import Iterator

from musicxml_lsp.source.chunks import Scanner
from musicxml_lsp.source.encoding import decode
from musicxml_lsp.source.limits import MAX_BYTES, TOO_LARGE, Unreadable

from .archive import Archive, elements

_XLINK = "{http://www.w3.org/1999/xlink}href"
_LONGEST_PROLOG = 64 * 1024


def is_opus(text: str) -> bool:
    root = Scanner(text[:_LONGEST_PROLOG]).root()
    return root is not None and root[1] == "opus"


def linked_scores(archive: Archive, root: str) -> Iterator[tuple[str, bytes | Unreadable]]:
    """Yield the name of each score once and in order, with its bytes or the reason why there are none."""
    seen: set[str] = set()
    size = 0
    waiting = [(root, True)]
    while waiting:
        link, is_list = waiting.pop()
        name = archive.find(link)
        if (name or link) in seen:
            continue
        seen.add(name or link)
        if name is None:
            yield link, Unreadable("The opus links to this file, but the archive does not hold it.")
            continue
        try:
            content = archive.read(name)
            size += len(content)
            if is_list:
                waiting += reversed(_links(archive, name, content))
            elif size <= MAX_BYTES:
                yield name, content
        except Unreadable as error:
            yield name, error
        if size > MAX_BYTES:
            raise Unreadable(TOO_LARGE)


def _links(archive: Archive, opus: str, content: bytes) -> list[tuple[str, bool]]:
    """The path of each link, and whether it leads to another opus."""
    text = decode(content)[0]
    root = Scanner(text).root()
    links = []
    # From the root on, so that a wrong declaration does no harm.
    for element in elements(text[root.start() if root else 0 :].encode(), "score", "opus-link"):
        # The DTD declares the prefix, so a file need not.
        link = element.get(_XLINK) or element.get("xlink:href") or ""
        beside = posixpath.normpath(posixpath.join(posixpath.dirname(opus), link)).lstrip("/")
        links.append((beside if archive.find(beside) else link, str(element.tag).endswith("opus-link")))
    if not links:
        raise Unreadable("This opus links to no score.")
    return links
