"""What several commands take."""

import sys
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import IO, Any

import click

from musicxml_lsp.collection.companions import STEM
from musicxml_lsp.collection.discovery import plan
from musicxml_lsp.collection.job import STANDARD_INPUT, Job
from musicxml_lsp.collection.settings_file import RuleSelection
from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.rules.targets import ALL, Program
from musicxml_lsp.source.limits import MAX_BYTES

paths_argument = click.argument(
    "paths",
    metavar="PATH...",
    nargs=-1,
    required=True,
    type=click.Path(exists=True, readable=False, allow_dash=True, path_type=Path),
)
jobs_option = click.option(
    "--jobs", type=click.IntRange(min=1), help="How many processes.  [default: every core]"
)

_SELECTION = {
    "--ignore": "Leave out these rules.",
    "--extend-select": "Also run these rules.",
    "--select": "Run only these rules, whatever the settings file selects.",
}


def complete_rule(_context: click.Context, _parameter: click.Parameter, typed: str) -> list[str]:
    earlier, comma, start = typed.rpartition(",")
    return [earlier + comma + name for name in RULES if name.startswith(start)]


def _existing(
    _context: click.Context, _parameter: click.Parameter, paths: tuple[str, ...]
) -> tuple[str, ...]:
    for path in paths:
        if STEM not in path and not Path(path).expanduser().exists():
            raise click.BadParameter(f"The file {path!r} does not exist.")
    return paths


_reference_option = click.option(
    "--reference",
    "references",
    type=click.Path(dir_okay=False, readable=False),
    multiple=True,
    callback=_existing,
    help="Compare the notes with this edition or MIDI file. Several vote. {stem} is the score's name.",
)


def _complete_target(_context: click.Context, _parameter: click.Parameter, typed: str) -> list[str]:
    earlier, comma, start = typed.rpartition(",")
    return [earlier + comma + name for name in (*Program, ALL) if name.startswith(start)]


_target_option = click.option(
    "--target",
    "programs",
    metavar="NAME,...",
    multiple=True,
    shell_complete=_complete_target,
    help=f"Also find what these programs misread: {', '.join(Program)} or {ALL}.",
)


def selection_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the options that choose the rules and the references as one argument, `selection`."""

    @wraps(command)
    def with_selection(
        select: tuple[str, ...],
        extend_select: tuple[str, ...],
        ignore: tuple[str, ...],
        programs: tuple[str, ...],
        references: tuple[str, ...],
        **rest: Any,
    ) -> None:
        command(
            selection=RuleSelection.of(
                names_in(select) if select else None, names_in(extend_select), names_in(ignore)
            )
            .aimed_at(names_in(programs) if programs else None)
            .against(references or None),
            **rest,
        )

    _reference_option(with_selection)
    _target_option(with_selection)
    for flag, text in _SELECTION.items():
        click.option(flag, metavar="RULE,...", multiple=True, shell_complete=complete_rule, help=text)(
            with_selection
        )
    return with_selection


def names_in(given: tuple[str, ...]) -> list[str]:
    return " ".join(given).replace(",", " ").split()


def read_stream(stream: IO[bytes]) -> bytes:
    """Read one byte past the limit at most, so that a score that is too large is reported as such."""
    return stream.read(MAX_BYTES + 1)


def planned(paths: tuple[Path, ...], selection: RuleSelection) -> list[Job]:
    """Return a job for each score. That of `-` holds standard input, and has the settings of the current folder."""
    return [
        job._replace(data=read_stream(sys.stdin.buffer)) if job.path == STANDARD_INPUT else job
        for job in plan(paths, selection)
    ]
