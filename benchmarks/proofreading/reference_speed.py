"""Times a check and a keystroke with a reference, in processor time, beside the checks of both files and a bare parse."""

import argparse
import re
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from time import process_time

from benchmarks.common import print_table
from benchmarks.notes import parse
from benchmarks.proofreading.reference_trials import settings_with
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.checking import check_file
from musicxml_lsp.collection.job import Job
from musicxml_lsp.formats.partitura.importing import partitura_module
from musicxml_lsp.reference.reading.files import read_reference
from musicxml_lsp.source.disk.files import load
from musicxml_lsp.source.edits import Edit

_KEYSTROKES, _ROUNDS = 40, 5
# The whole command but for partitura's import. It prints its processor time last.
_COMMAND = """
import atexit, runpy, sys, time
if any(word.endswith(".mid") for word in sys.argv):
    before = time.process_time()
    import partitura
    aside = time.process_time() - before
else:
    aside = 0
atexit.register(lambda: print(time.process_time() - aside, file=sys.stderr))
runpy.run_module("musicxml_lsp", run_name="__main__")
"""


def _seconds(work: Callable[[], object]) -> float:
    start = process_time()
    work()
    return process_time() - start


def _check(path: Path, settings: Settings, fixes: bool) -> float:
    """With `fixes` it does what the default report needs, and else what `--format concise` does."""
    read_reference.cache_clear()
    return _seconds(lambda: check_file(Job(path, settings, fixes=fixes, habits_once=True, details=False)))


def _command(*arguments: object) -> float:
    command = [sys.executable, "-c", _COMMAND, "check", "--no-cache", "--jobs", "1", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode > 1 or "Traceback" in done.stderr:
        sys.exit(done.stderr)
    return float(done.stderr.split()[-1])


def _commands(score: Path, edition: Path, references: Sequence[Path]) -> str:
    """`check` with the references, as a multiple of one `check` of both files."""
    options = [word for path in references for word in ("--reference", path)]
    ratios = [_command(score, *options) / _command(score, edition) for _ in range(_ROUNDS)]
    return f"{median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f})"


def _keystroke(text: str, settings: Settings) -> float:
    """Type another step into notes all over the score, and check after each."""
    document = Document(text, settings)
    document.score.refresh()
    places = [match.end() for match in re.finditer("<step>(?=[A-F])", text)]
    edits = [Edit(at, at + 1, "G") for at in places[:: len(places) // _KEYSTROKES]]
    return median(
        _seconds(lambda edit=edit: (document.edit(edit), document.score.refresh())) for edit in edits
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("score", type=Path)
    parser.add_argument("edition", type=Path)
    parser.add_argument(
        "midi", type=Path, help="of the same piece; the edition's check stands in for its own"
    )
    arguments = parser.parse_args()
    with partitura_module("partitura"):
        _check(arguments.score, Settings(), fixes=False)
    text, rows = load(arguments.score).text, []
    both = [
        sum(_check(path, Settings(), fixes) for path in (arguments.score, arguments.edition))
        for fixes in (False, True)
    ]
    parsing = median(_seconds(lambda: parse(text)) for _ in range(9))
    for references in ([], [arguments.edition], [arguments.midi]):
        settings = settings_with(references)
        checks = (f"{_check(arguments.score, settings, fixes) / both[fixes]:.1f}" for fixes in (False, True))
        name = references[0].name if references else "None"
        whole = _commands(arguments.score, arguments.edition, references)
        rows.append((name, whole, *checks, f"{_keystroke(text, settings) / parsing:.2f}"))
    print_table(("Reference", "Command", "Findings alone", "With first fixes", "Keystroke / parse"), rows)


if __name__ == "__main__":
    main()
