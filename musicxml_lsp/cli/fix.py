"""The `fix` command."""

import sys
from collections import Counter
from functools import partial
from math import isnan
from pathlib import Path

import click

from musicxml_lsp.collection.job import STANDARD_INPUT, cause_of
from musicxml_lsp.collection.parallel import pool
from musicxml_lsp.collection.repairing import NewText, Repaired, repair_file
from musicxml_lsp.collection.settings_file import RuleSelection
from musicxml_lsp.repair.measured import CONFIDENT
from musicxml_lsp.repair.rounds.repairing import Choice
from musicxml_lsp.rules.xml.unreadable_file import UnreadableFile

from .options import jobs_option, paths_argument, planned, selection_options
from .output import say
from .patch import from_here, patch, readable, why_no_patch
from .progress import Bar
from .reports.json_text import as_json
from .terminal import count, plain, plain_path


@click.command()
@paths_argument
@click.option("--unsafe", is_flag=True, help="Also apply each first fix that is confident.")
@click.option(
    "--min-confidence",
    type=click.FloatRange(0, 1),
    metavar="X",
    help=f"With --unsafe, the least confidence of a fix. At 0, every first fix is applied.  [default: {CONFIDENT}]",
)
@click.option("--diff", is_flag=True, help="Show the changes, and write nothing.")
@click.option(
    "--format",
    "report",
    type=click.Choice(["text", "json"]),
    default="text",
    show_default=True,
    help="How to list what was done. With --diff, json lists what would be done, in place of the patch.",
)
@jobs_option
@selection_options
def fix(
    paths: tuple[Path, ...],
    unsafe: bool,
    min_confidence: float | None,
    diff: bool,
    report: str,
    jobs: int | None,
    selection: RuleSelection,
) -> None:
    """Apply safe fixes in place: those that the written notes determine."""
    if min_confidence is not None and not unsafe:
        raise click.UsageError("--min-confidence sets the bar for --unsafe, which is not given.")
    if min_confidence is not None and isnan(min_confidence):
        raise click.BadParameter("nan is not in the range 0<=x<=1.", param_hint="--min-confidence")
    least = CONFIDENT if min_confidence is None else min_confidence
    is_filter = STANDARD_INPUT in paths and not diff
    if is_filter and paths[1:]:
        raise click.UsageError("`fix -` writes the score to standard output, so it takes no other path.")
    work = planned(paths, selection)
    task = partial(
        repair_file, choice=Choice(least if unsafe else None), write=not diff, as_data=report == "json"
    )
    fixed: Counter[str] = Counter()
    left: Counter[str] = Counter()
    files: list[str] = []
    changed = held_back = status = 0
    with Bar("Fixing", len(work)) as bar:
        outcomes = pool.run(task, work, jobs or pool.cores())
        for index, outcome in pool.in_order(bar.track(outcomes)):
            name = plain_path(str(work[index].path))
            if is_filter:
                # Whatever has gone wrong, a pipeline must not lose the score.
                repaired = outcome.output if isinstance(outcome, Repaired) else None
                bar.say(repaired or work[index].data or b"")
            if isinstance(outcome, Exception):
                bar.say(f"{name}: not repaired, musicxml-lsp failed: {plain(cause_of(outcome))}\n", err=True)
                status = 2
            elif outcome:
                if outcome.problem:
                    bar.say(f"{name}: not written, and unchanged: {plain(outcome.problem)}\n", err=True)
                    status = 2
                if report == "json":
                    listed = {
                        "path": outcome.left.path,
                        "held_back": outcome.held_back,
                        "applied": outcome.applied,
                    }
                    files.append(as_json(listed))
                else:
                    _list(bar, work[index].path, outcome, diff, aside=diff or is_filter)
                for finding in outcome.left.findings:
                    if finding.rule == UnreadableFile.name:
                        bar.say(f"{name}: {plain(finding.message)}\n", err=True)
                fixed += outcome.fixed
                held_back += outcome.held_back
                left.update(finding.rule for finding in outcome.left.findings)
                changed += outcome.is_changed
                # With --diff, the faults that it shows are still in the file.
                status = max(status, not outcome.left.ok or bool(outcome.changes))
    if report == "json":
        say('{"files": [\n' + ",\n".join(files) + "\n]}\n", err=is_filter)
    # Beside a score, a diff or JSON the totals go to standard error, so that the output stays one.
    aside = is_filter or diff or report == "json"
    verb = "Would fix" if diff else "Fixed"
    say(_totals(f"{verb} {count(fixed.total(), 'finding')} in {count(changed, 'file')}", fixed), err=aside)
    say(_totals(f"{count(left.total(), 'finding')} {'would be left' if diff else 'left'}", left), err=aside)
    if held_back:
        fixes = f"{held_back:,} first {'fix' if held_back == 1 else 'fixes'}"
        say(
            f"Held back {fixes} with a confidence under {least:g}. The editor shows them, and for MusicXML so does `check`.\n",
            err=aside,
        )
    sys.exit(int(status))


def _list(bar: Bar, path: Path, outcome: Repaired, diff: bool, aside: bool) -> None:
    for change in outcome.changes:
        _show(bar, path, change)
    if outcome.is_changed:
        name, lines = plain_path(str(path)), "".join(f"  {plain(line)}\n" for line in outcome.lines)
        verb = "would fix" if diff else "fixed"
        bar.say(f"{name}: {verb} {count(outcome.fixed.total(), 'finding')}\n{lines}", err=aside)


def _show(bar: Bar, path: Path, change: NewText) -> None:
    name, terminal = plain_path(str(path)), sys.stdout.isatty()
    if reason := why_no_patch(change):
        bar.say(f"{name}: this diff is for reading only, since {reason}.\n", err=True)
    elif not terminal and from_here(path) is None:
        bar.say(f"{name}: to get a patch that applies, run this in a folder above the file.\n", err=True)
    if terminal or reason:
        for piece in readable(path, change, margin="" if terminal else "# "):
            bar.say(piece)
    else:
        bar.say(patch(path, change))


def _totals(title: str, rules: Counter[str]) -> str:
    rows = "".join(f"{number:>7,}  {rule}\n" for rule, number in rules.most_common())
    return f"{title}{':' if rows else '.'}\n{rows}"
