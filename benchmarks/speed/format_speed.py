"""Whole processes on MEI and **kern files, and how many of their notes are counted."""

import sys
from pathlib import Path
from statistics import median

from benchmarks.common import percent, print_table
from benchmarks.speed.batch import CHECK, PARSE, Program, run
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.check.whole.document import WholeDocument
from musicxml_lsp.collection.documents.opening import OTHER_FORMATS
from musicxml_lsp.formats.timed import RemarkKind
from musicxml_lsp.source.disk.files import load

_SMALL_MUSICXML = Path(__file__).parents[2] / "examples" / "minuet.musicxml"
_SPLIT = [
    sys.executable,
    "-c",
    "import sys\nfor path in sys.argv[1:]: [line.split(b'\\t') for line in open(path, 'rb')]",
]
_ONE_JOB = [*CHECK, "--jobs", "1"]


def report(paths: list[Path], rounds: int) -> None:
    times, notes = [], []
    for name, suffix, floor, base in (
        ("**kern", ".krn", "splitting its lines", _SPLIT),
        ("MEI", ".mei", "an lxml parse", PARSE),
    ):
        files = sorted(
            (path for path in paths if path.suffix.lower() == suffix), key=lambda path: path.stat().st_size
        )
        if not files:
            continue
        small = files[len(files) // 5]
        for what, ours, against, theirs in (
            (small.name, [small], "a small MusicXML file", (_ONE_JOB, [_SMALL_MUSICXML])),
            (f"{len(files)} {name} files", files, floor, (base, files)),
        ):
            turns = [(_seconds(_ONE_JOB, ours), _seconds(*theirs)) for _ in range(rounds)]
            ratios = [own / other for own, other in turns]
            spread = f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
            times.append((what, f"{median(own for own, _ in turns):.2f}", against, spread))
        counts = [_notes(path) for path in files]
        total, unchecked = (sum(each) for each in zip(*counts, strict=True))
        refused = sum(not count for count, _ in counts)
        notes.append((name, len(files), refused, total, f"{unchecked:,} ({percent(unchecked, total)})"))
    print_table(("Check, 1 job", "Seconds", "Against", "Ratio"), times)
    print_table(("Format", "Files", "With no note read", "Notes", "Lengths not checked"), notes)


def _seconds(command: list[str], paths: list[Path]) -> float:
    return run(Program(command), paths).seconds


def _notes(path: Path) -> tuple[int, int]:
    """All, and those in a measure that cannot be counted."""
    checked = WholeDocument(load(path).text, OTHER_FORMATS[path.suffix.lower()], Settings())
    total = unchecked = 0
    for measure in (checked.measures.timed(slot) for part in checked.score.parts for slot in part.slots):
        total += (count := sum(not timed.note.rest for timed in measure.notes))
        unchecked += count * any(remark.kind is RemarkKind.UNCOUNTED for remark in measure.remarks)
    return total, unchecked
