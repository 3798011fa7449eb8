"""The `diff` command."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import TypeVar

import click

from musicxml_lsp.collection.discovery import SUFFIXES
from musicxml_lsp.collection.job import STANDARD_INPUT, cause_of
from musicxml_lsp.collection.parallel import pool
from musicxml_lsp.collection.results import ComparisonError
from musicxml_lsp.collection.versions.diffing import Wanted, chosen_aspects, compare_files
from musicxml_lsp.collection.versions.file_pairs import FilePair, Origin, in_folders, since
from musicxml_lsp.compare.facts import Aspect

from .options import jobs_option, names_in, read_stream
from .output import CommandError, report_file
from .progress import Bar
from .reports import changes
from .terminal import plain_path

T = TypeVar("T")


def _complete_aspect(_context: click.Context, _parameter: click.Parameter, typed: str) -> list[str]:
    earlier, comma, start = typed.rpartition(",")
    return [earlier + comma + name for name in Aspect if name.startswith(start)]


_aspect_option = partial(click.option, metavar="ASPECT,...", multiple=True, shell_complete=_complete_aspect)


@click.command()
@click.argument(
    "paths",
    metavar="OLD NEW | --since REV [PATH...]",
    nargs=-1,
    type=click.Path(readable=False, path_type=Path),
)
@click.option("--since", "revision", metavar="REV", help="Take the old side from this git revision.")
@click.option(
    "--format", "form", type=click.Choice(["text", "json", "html"]), default="text", show_default=True
)
@click.option(
    "--output", "target", type=click.Path(dir_okay=False, path_type=Path), help="Write the report here."
)
@_aspect_option("--select", help=f"Show only these: {', '.join(Aspect)}.  [default: all but layout]")
@_aspect_option("--ignore", help="Leave out these aspects.")
@click.option("--all", "each", is_flag=True, help="Show each note of a change that runs through the score.")
@click.option(
    "--git",
    "for_git",
    is_flag=True,
    help="Take the arguments that git gives a diff driver, and end with status 0.",
)
@jobs_option
def diff(
    paths: tuple[Path, ...],
    revision: str | None,
    form: str,
    target: Path | None,
    select: tuple[str, ...],
    ignore: tuple[str, ...],
    each: bool,
    for_git: bool,
    jobs: int | None,
) -> None:
    """Say what has changed in the music, between two scores or folders, or since a git revision."""
    wanted = Wanted(
        chosen_aspects(names_in(select) if select else None, names_in(ignore)), each, form == "json"
    )
    pairs = _from_git(paths) if for_git else _pairs(paths, revision)
    if target and _is_a_score(target, pairs):
        raise CommandError(f"The report would overwrite a score: {target}. Give --output another name.")
    totals = changes.ChangeTotals()
    with (
        Bar("Comparing", len(pairs)) as bar,
        report_file(target) if target else nullcontext(bar.say) as write,
    ):

        def results(task: Callable[[FilePair], T | None]) -> Iterator[T]:
            for index, outcome in pool.in_order(bar.track(pool.run(task, pairs, jobs or pool.cores()))):
                if isinstance(outcome, Exception):
                    totals.problems.append(problem := _problem(pairs[index], outcome))
                    advice = " `git diff --no-ext-diff` shows its lines." * for_git
                    bar.say(f"{plain_path(problem)}{advice}\n", err=not for_git)
                elif outcome:
                    yield outcome

        if form == "html":
            from musicxml_lsp.collection.versions.pictures import illustrated_comparison

            from .reports.changes_page import changes_page

            pieces = changes_page(results(partial(illustrated_comparison, wanted=wanted)), totals)
        else:
            report = changes.as_data if form == "json" else changes.for_git if for_git else changes.as_text
            pieces = report(results(partial(compare_files, wanted=wanted)), totals)
        for piece in pieces:
            write(piece)
    # Git takes any other status for a failure of the driver, and shows no further file.
    sys.exit(0 if for_git else totals.exit_status)


def _problem(pair: FilePair, error: Exception) -> str:
    if isinstance(error, ComparisonError):
        return str(error)
    return f"{pair.path}: not compared, musicxml-lsp failed: {cause_of(error)}"


def _pairs(paths: tuple[Path, ...], revision: str | None) -> list[FilePair]:
    if revision is not None:
        if STANDARD_INPUT in paths:
            raise click.UsageError("Standard input has no earlier version in git.")
        return since(revision, paths or [Path()])
    if len(paths) != 2 or paths == (STANDARD_INPUT, STANDARD_INPUT):
        raise click.UsageError("Name two scores or two folders, or give --since REV.")
    old, new = paths
    for path in paths:
        if path != STANDARD_INPUT and not path.exists():
            raise CommandError(f"{path} does not exist.")
    if old.is_dir() and new.is_dir():
        return in_folders(old, new)
    if old.is_dir() or new.is_dir():
        raise click.UsageError("Name two scores or two folders, not one of each.")
    return [FilePair(_origin(old), _origin(new))]


def _origin(path: Path) -> Origin:
    if path == STANDARD_INPUT or path.is_fifo():
        with click.open_file(path, "rb") as stream:
            return Origin(str(path), path, read_stream(stream))
    return Origin.of(path)


def _from_git(arguments: tuple[Path, ...]) -> list[FilePair]:
    """Git gives the path, then each side's file, hash and mode, and for a renamed file its new path and a note."""
    if len(arguments) == 1:
        # The file is in the middle of a merge.
        return []
    if len(arguments) not in (7, 8, 9):
        raise click.UsageError(
            "--git is for `git config diff.musicxml.command`. Git then gives the arguments."
        )
    names = arguments[0], arguments[7 if arguments[7:] else 0]
    old, new = (
        None if file in (Path("/dev/null"), Path(os.devnull)) else Origin(f"{side}/{name.as_posix()}", file)
        for side, name, file in zip("ab", names, (arguments[1], arguments[4]), strict=True)
    )
    return [FilePair(old, new)]


def _is_a_score(target: Path, pairs: list[FilePair]) -> bool:
    suffix = target.suffix.lower()
    compared = (side.path.resolve() for pair in pairs for side in (pair.old, pair.new) if side)
    return suffix in SUFFIXES or target.resolve() in compared
