"""`full` and `concise`, for people."""

from collections.abc import Iterable, Iterator

from click import style

from musicxml_lsp.cli.tally import Tally
from musicxml_lsp.cli.terminal import count, plain, plain_path, width
from musicxml_lsp.collection.checking import Checked, SourceLine
from musicxml_lsp.collection.results import Finding, FixTitle
from musicxml_lsp.repair.wording import grounds, percent
from musicxml_lsp.score.words import more_like_it

from .habits import shown

_COLOURS = {"error": "red", "warning": "yellow", "info": "cyan"}


def concise(results: Iterable[Checked], tally: Tally | None) -> Iterator[str]:
    for checked in results:
        for finding in checked.result.findings:
            yield f"{_headline(checked.result.path, finding)} {plain(finding.message)}\n"
    if tally:
        yield table(tally)


def full(results: Iterable[Checked], tally: Tally | None, each: bool = False) -> Iterator[str]:
    for checked in results:
        for at, more in shown(checked.result.findings, each):
            finding, excerpt = checked.result.findings[at], checked.excerpts[at]
            yield f"{_headline(checked.result.path, finding)} {plain(finding.message)}\n"
            if where := place(finding):
                yield f"  {style(plain(where), dim=True)}\n"
            if excerpt and finding.range:
                yield _source(finding, finding.range.start.line, excerpt)
            if more:
                yield f"  {style(more_like_it(more), bold=True)} {style('(--all shows each)', dim=True)}\n"
            for fix in finding.fixes[:1]:
                yield from _fix(fix)
            yield "\n"
    if tally:
        yield table(tally)


def _fix(fix: FixTitle) -> Iterator[str]:
    label, chance = ("safe fix:", "") if fix.safe else ("fix:", f" ({percent(fix.confidence, fix.measured)})")
    yield f"  {style(label, fg='green')} {plain(fix.title)}{chance}\n"
    if why := grounds(fix.confidence, fix.reason):
        yield f"  {' ' * len(label)} {plain(why)}\n"


def place(finding: Finding) -> str:
    names = (("part", finding.part), ("measure", finding.measure), ("voice", finding.voice))
    return ", ".join(f"{name} {value}" for name, value in names if value is not None)


def table(tally: Tally) -> str:
    rows = "".join(
        f"{row['findings']:>8,}  {row['files']:>6,}  {row['rule']}\n" for row in tally.statistics()
    )
    folders = "".join(
        f"{row['findings']:>8,}  {row['files']:>6,}  {row['measures']:>8,}  "
        f"{'-' if (rate := row['findings_per_100_measures']) is None else rate:>7}  {plain(str(row['folder']))}\n"
        for row in tally.folders()
    )
    tables = (("Findings   Files  Rule", rows), ("Findings   Files  Measures  Per 100  Folder", folders))
    return "\n".join(f"{style(head, bold=True)}\n{body}" for head, body in tables if body)


def totals(tally: Tally) -> str:
    severities = tally.severities
    nouns = {"error": "error", "warning": "warning", "info": "hint"}
    found = ", ".join(count(severities[level], noun) for level, noun in nouns.items() if severities[level])
    return f"{found or 'No findings'} in {count(tally.files, 'file')}.\n"


def _headline(path: str, finding: Finding) -> str:
    at = f":{finding.range.start.line}:{finding.range.start.column}" if finding.range else ""
    label = style(f"{finding.severity}[{finding.rule}]", fg=_COLOURS[finding.severity], bold=True)
    return f"{style(plain_path(path), bold=True)}{at}: {label}"


def _source(finding: Finding, line: int, excerpt: SourceLine) -> str:
    text, start, end = excerpt
    before, marked, after = (
        plain(part.replace("\t", " ")) for part in (text[:start].lstrip(), text[start:end], text[end:])
    )
    carets = style("^" * max(width(marked), 1), fg=_COLOURS[finding.severity], bold=True)
    return f"  {line} | {before}{marked}{after}\n  {' ' * len(str(line))} | {' ' * width(before)}{carets}\n"
