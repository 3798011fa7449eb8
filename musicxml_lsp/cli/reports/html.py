"""`html`: one page that needs no other file. Its script, in `page/`, builds the view from embedded data."""

from base64 import b64encode
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from hashlib import sha256
from importlib.resources import files
from pathlib import PurePath

from jinja2 import Environment, StrictUndefined

from musicxml_lsp.cli.terminal import plain
from musicxml_lsp.collection.checking import Checked
from musicxml_lsp.collection.illustrating import Illustrated, Illustration
from musicxml_lsp.collection.places import PartLabels, labels_of, place
from musicxml_lsp.collection.results import Finding
from musicxml_lsp.repair.wording import percent
from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.score.words import more_like_it

from .habits import shown


def html(
    results: Iterable[Illustrated], each: bool = False, scan_of: Callable[[Checked], object] = lambda _: None
) -> Iterator[str]:
    """The page is ASCII, so that it survives any encoding of standard output."""
    template, scan_script, script, style = (
        (files(__package__) / "page" / name).read_text(encoding="ascii")
        for name in ("report.html", "scan.js", "report.js", "report.css")
    )
    environment = Environment(autoescape=True, undefined=StrictUndefined, keep_trailing_newline=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.from_string(template).generate(
        script=scan_script + script,
        style=style,
        digest=_digest,
        headlines={name: rule.headline for name, rule in RULES.items()},
        scores=(_score(illustrated, each, scan_of(illustrated.checked)) for illustrated in results),
    )


def _digest(text: str) -> str:
    return "sha256-" + b64encode(sha256(text.encode()).digest()).decode()


def _score(illustrated: Illustrated, each: bool, scan: object) -> tuple[dict[str, object], str]:
    result = illustrated.checked.result
    illustrations = illustrated.illustrations or [Illustration()] * len(result.findings)
    labels = labels_of(illustrated.checked.parts)
    # The findings of one habit may be of several rules and levels.
    habits = defaultdict[str | None, Counter[tuple[str, str]]](Counter)
    for finding in result.findings:
        habits[finding.habit][finding.rule, finding.severity] += 1
    findings = []
    for at, more in shown(result.findings, each):
        finding = result.findings[at]
        counts = habits[finding.habit] if more else {(finding.rule, finding.severity): 1}
        findings.append(
            _finding(finding, illustrations[at], more)
            | {
                "at": at,
                "place": plain(_place(finding, labels)),
                "counts": [[*key, n] for key, n in counts.items()],
            }
        )
    path = plain(PurePath(result.path).as_posix())
    return {"path": path, "findings": findings, "scan": scan}, b64encode(illustrated.pictures).decode()


def _place(finding: Finding, labels: PartLabels) -> str:
    if finding.measure_index is None:
        return ""
    measure = place(labels, finding.part, finding.measure, finding.measure_index)
    return measure if finding.voice is None else f"{measure}, voice {finding.voice}"


def _finding(finding: Finding, illustration: Illustration, more: int) -> dict[str, object]:
    return {
        "rule": finding.rule,
        "severity": finding.severity,
        "message": plain(finding.message),
        "more": more_like_it(more) if more else None,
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
