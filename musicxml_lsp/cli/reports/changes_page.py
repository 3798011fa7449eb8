"""The HTML of `diff`: one page with no script, which needs no other file."""

from base64 import b64encode
from collections.abc import Iterable, Iterator
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from musicxml_lsp.cli.terminal import plain
from musicxml_lsp.collection.versions.diffing import Compared
from musicxml_lsp.collection.versions.pictures import Panel

from .changes import ChangeTotals, heading


def changes_page(results: Iterable[tuple[Compared, list[Panel]]], totals: ChangeTotals) -> Iterator[str]:
    """The page is ASCII, so that it survives any encoding of standard output."""
    template, style = (
        (files(__package__) / "page" / f"changes.{suffix}").read_text(encoding="ascii")
        for suffix in ("html", "css")
    )
    scores = []
    for compared, panels in results:
        totals.add(compared)
        if compared.changes:
            scores.append((heading(compared), len(compared.changes), panels))
    environment = Environment(autoescape=True, undefined=StrictUndefined, keep_trailing_newline=True)
    environment.filters["plain"] = plain
    digest = b64encode(sha256(style.encode()).digest()).decode()
    for piece in environment.from_string(template).generate(
        style=style, digest=digest, totals=totals, scores=scores
    ):
        # A lyric in a picture could hold the `##[` that starts a command in a CI log.
        yield piece.replace("##[", "##&#91;").encode("ascii", "xmlcharrefreplace").decode()
