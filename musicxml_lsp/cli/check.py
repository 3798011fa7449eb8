"""The `check` command."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import closing, nullcontext
from functools import partial
from pathlib import Path

import click

from musicxml_lsp.collection.checking import Checked, check_file, failure
from musicxml_lsp.collection.discovery import SUFFIXES
from musicxml_lsp.collection.history.git import History
from musicxml_lsp.collection.job import STANDARD_INPUT, Job
from musicxml_lsp.collection.parallel import pool
from musicxml_lsp.collection.settings_file import RuleSelection

from .options import jobs_option, paths_argument, planned, selection_options
from .output import CommandError, report_file
from .progress import Bar
from .reports import text
from .reports.github import github
from .reports.json_report import json_report
from .reports.sarif import sarif
from .tally import Tally
from .terminal import plain

_Check = pool.Task[Checked | None]

_FOLDING = {"full": text.full, "github": github}
_LISTING = {"concise": text.concise, "json": json_report, "sarif": sarif}
_FORMATS = ("full", "concise", "json", "sarif", "github", "html")


@click.command()
@paths_argument
@click.option("--format", "form", type=click.Choice(_FORMATS), default="full", show_default=True)
@click.option(
    "--output", "target", type=click.Path(dir_okay=False, path_type=Path), help="Write the report here."
)
@click.option("--since", metavar="REV", help="Report only what a score did not have at this git revision.")
@click.option("--all", "each", is_flag=True, help="Show each finding of a habit, and not only the first.")
@click.option(
    "--statistics", is_flag=True, help="Add the findings of each rule, and each folder's per 100 measures."
)
@click.option("--skip-other-xml", is_flag=True, help="Skip an .xml file that is no score, even when named.")
@click.option("--no-cache", is_flag=True, help="Check every file anew, and keep no result.")
@click.option(
    "--scan",
    "scan",
    type=click.Path(readable=False),
    multiple=True,
    help="Show this PDF, these images or this folder of them in the HTML page. {stem} is the score's name.",
)
@jobs_option
@selection_options
def check(
    paths: tuple[Path, ...],
    form: str,
    target: Path | None,
    since: str | None,
    each: bool,
    statistics: bool,
    skip_other_xml: bool,
    no_cache: bool,
    scan: tuple[str, ...],
    jobs: int | None,
    selection: RuleSelection,
) -> None:
    """Report the findings in scores, and in folders of scores."""
    if since is not None and STANDARD_INPUT in paths:
        raise click.UsageError("Standard input has no earlier version in git.")
    history = None if since is None else History(since)
    work = [
        job._replace(
            named=job.named and not skip_other_xml,
            fixes=form not in ("concise", "github"),
            excerpts=form == "full",
            habits_once=form in ("full", "html") and not each,
            details=form in ("json", "sarif", "html"),
            fingerprints=form == "sarif",
            earlier=history.version_of(job.path) if history else None,
        )
        for job in planned(paths, selection)
    ]
    if target and _is_a_score(target, work):
        raise CommandError(f"The report would overwrite a score: {target}. Give --output another name.")
    if target and (source := _as_a_source(target, work, scan)):
        raise CommandError(f"The report would overwrite {source}: {target}. Give --output another name.")
    tally, workers = Tally(), jobs or pool.cores()
    task: _Check = check_file
    if not no_cache:
        # A check without the cache needs none of its libraries, so `make demo` does not install them.
        from musicxml_lsp.collection.cache import check_cached

        task = check_cached
    with Bar("Checking", len(work)) as bar, report_file(target) if target else nullcontext(bar.say) as write:
        results = _results(task, work, workers, bar, tally)
        pieces: Iterable[str]
        if scan and form != "html":
            _try_scans(work, scan, bar)
        if form == "html":
            pieces = _page(work, workers, bar, tally, each, no_cache, scan)
        elif form in _FOLDING:
            pieces = _FOLDING[form](results, tally if statistics else None, each)
        else:
            pieces = _LISTING[form](results, tally if statistics else None)
        for piece in pieces:
            write(piece)
        if form == "full":
            write(text.totals(tally))
        if since is not None:
            _name_new_scores(work, since, tally, bar)
    sys.exit(tally.exit_status)


def _name_new_scores(work: list[Job], revision: str, tally: Tally, bar: Bar) -> None:
    if new := [str(job.path) for job in work if not job.earlier and str(job.path) in tally.with_findings]:
        subject, whose = (
            (f"{new[0]} and {len(new) - 1:,} more are", "their") if new[1:] else (f"{new[0]} is", "its")
        )
        bar.say(
            f"Note: {plain(f'{subject} new since {revision}')}, so all {whose} findings are reported.\n",
            err=True,
        )


def _is_a_score(target: Path, work: list[Job]) -> bool:
    suffix, resolved = target.suffix.lower(), target.resolve()
    return (suffix in SUFFIXES and suffix != ".xml") or any(job.path.resolve() == resolved for job in work)


def _as_a_source(target: Path, work: list[Job], scan: tuple[str, ...]) -> str | None:
    """Say what a file is to the scores that are checked, if it is a reference or a scan."""
    from musicxml_lsp.collection.scans import scan_of

    if not target.is_file():
        return None
    sources = {
        "a reference": (file for job in work for file in job.settings.references),
        "a scan": (file for job in work for file in scan_of(job.path, scan)),
    }
    return next(
        (
            name
            for name, files in sources.items()
            if any(file.stamp and target.samefile(file.path) for file in files)
        ),
        None,
    )


def _results(task: _Check, work: list[Job], workers: int, bar: Bar, tally: Tally) -> Iterator[Checked]:
    for index, outcome in pool.in_order(bar.track(pool.run(task, work, workers))):
        if checked := failure(work[index], outcome) if isinstance(outcome, Exception) else outcome:
            tally.add(checked)
            yield checked


def _warn(bar: Bar, message: str) -> None:
    bar.say(f"Warning: {plain(message)}\n", err=True)


def _try_scans(work: list[Job], named: tuple[str, ...], bar: Bar) -> None:
    from .reports.scans import Scans

    _warn(bar, "Only --format html shows a scan.")
    with closing(Scans(work, named, partial(_warn, bar))) as scans:
        for job in work:
            scans.try_opening(job.path)


def _page(
    work: list[Job],
    workers: int,
    bar: Bar,
    tally: Tally,
    each_finding: bool,
    no_cache: bool,
    scan: tuple[str, ...],
) -> Iterator[str]:
    # No other format needs jinja2 or the engraver.
    from musicxml_lsp.collection.cache import illustrate_cached
    from musicxml_lsp.collection.illustrating import Illustrated, illustrate_file

    from .reports.html import html
    from .reports.scans import Scans

    def results() -> Iterator[Illustrated]:
        outcomes = pool.run(illustrate_file if no_cache else illustrate_cached, work, workers)
        for index, outcome in pool.in_order(bar.track(outcomes)):
            if (
                each := Illustrated(failure(work[index], outcome))
                if isinstance(outcome, Exception)
                else outcome
            ):
                tally.add(each.checked)
                yield each

    with closing(Scans(work, scan, partial(_warn, bar))) as scans:
        yield from html(results(), each_finding, scans.figures)
