"""`html`: one page that needs no other file. Its script, in `page/`, builds the view from embedded data."""

from base64 import b64encode
from collections.abc import Iterable, Iterator
from hashlib import sha256
from importlib.resources import files
from pathlib import PurePath

from jinja2 import Environment, StrictUndefined

from musicxml_lsp.cli.terminal import plain
from musicxml_lsp.collection.illustrating import Illustrated, Illustration
from musicxml_lsp.collection.results import Finding
from musicxml_lsp.repair.wording import percent
from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.score.words import more_like_it

from .habits import shown
from .text import place


def html(results: Iterable[Illustrated], each: bool = False) -> Iterator[str]:
    """The page is ASCII, so that it survives any encoding of standard output."""
    template, script, style = (
        (files(__package__) / "page" / f"report.{suffix}").read_text(encoding="ascii")
        for suffix in ("html", "js", "css")
    )
    environment = Environment(autoescape=True, undefined=StrictUndefined, keep_trailing_newline=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.from_string(template).generate(
        script=script,
        style=style,
        digest=_digest,
        headlines={name: rule.headline for name, rule in RULES.items()},
        scores=(_score(illustrated, each) for illustrated in results),
    )


def _digest(text: str) -> str:
    return "sha256-" + b64encode(sha256(text.encode()).digest()).decode()


def _score(illustrated: Illustrated, each: bool) -> tuple[dict[str, object], str]:
    result = illustrated.checked.result
    illustrations = illustrated.illustrations or [Illustration()] * len(result.findings)
    findings = [
        _finding(result.findings[at], illustrations[at], more) for at, more in shown(result.findings, each)
    ]
    path = plain(PurePath(result.path).as_posix())
    return {"path": path, "findings": findings}, b64encode(illustrated.pictures).decode()


def _finding(finding: Finding, illustration: Illustration, more: int) -> dict[str, object]:
    return {
        "rule": finding.rule,
        "severity": finding.severity,
        "message": plain(finding.message),
        "count": 1 + more,
        "more": more_like_it(more) if more else None,
        "place": plain(place(finding)),
        "line": finding.range and finding.range.start.line,
        "related": [[plain(each.message), each.range and each.range.start.line] for each in finding.related],
        "fixes": [
            [plain(fix.title), fix.safe, percent(fix.confidence, fix.measured), plain(fix.reason or "")]
            for fix in finding.fixes
        ],
        "source": [
            [number, *(plain(part.replace("\t", "  ")) for part in parts)]
            for number, *parts in illustration.lines
        ],
        "picture": illustration.picture,
        "fixed": illustration.fixed,
    }
