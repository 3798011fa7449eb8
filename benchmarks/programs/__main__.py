"""Gives the scores that check clean to five programs, and lists each misreading that has no finding.

python -m benchmarks.programs CORPUS [--held-out] [--sample N] [--keep FOLDER]

Most scores have served to find pitfalls. `--held-out` takes those that were kept back: the recognised ones with their
corrections, and half of those with more than 700 KB of XML.
"""

import argparse
import re
import tempfile
from pathlib import Path
from random import Random
from zlib import crc32

from benchmarks.common import percent, print_table, scores_in
from musicxml_lsp import check_text, repair_text
from musicxml_lsp.rules.programs.not_portable import NotPortable
from musicxml_lsp.rules.targets import ALL, Program
from musicxml_lsp.source.disk.files import load

from .stated import heard, unmatched
from .verdicts import Misreadings, misreadings

_HUNTED, _RECOGNISED = ("test-suite", "exporters", "lieder", "asap"), ("omr", "omr-dmos")
_LARGEST_HUNTED = 700_000
_DECLARATION = re.compile(r"^<\?xml.*?\?>")


def _is_held_out(path: Path, size: int) -> bool:
    if path.parent.name in _RECOGNISED:
        return True
    return path.parent.name != "test-suite" and crc32(path.name.encode()) % 2 == 1 and size > _LARGEST_HUNTED


def clean_scores(corpus: Path, held_out: bool, sample: int | None) -> dict[str, str]:
    """Return the texts of a seeded sample of the partwise scores that have no error and no warning, by name."""
    paths = sorted(scores_in(*(corpus / name for name in (*_HUNTED, *_RECOGNISED))))
    Random(1).shuffle(paths)
    texts: dict[str, str] = {}
    for path in paths:
        if len(texts) != sample:
            text = load(path).text
            if _is_held_out(path, len(text)) == held_out and "<score-partwise" in text:
                if all(finding.severity == "info" for finding in check_text(text)):
                    texts[str(path.relative_to(corpus))] = text
    return texts


def as_file(text: str) -> bytes:
    """Each program gets plain UTF-8, so that only the music is judged."""
    return _DECLARATION.sub('<?xml version="1.0" encoding="UTF-8"?>', text).encode()


def _unexplained(text: str, faults: Misreadings) -> Misreadings:
    return {
        program: fault
        for program, fault in faults.items()
        if not check_text(text, select=[NotPortable.name], targets=[program])
    }


def _list(title: str, faults: dict[str, Misreadings]) -> None:
    print(f"{title}:\n")
    for name, own in sorted(faults.items()):
        print("".join(f"- {name}, {program.release}: {fault}\n" for program, fault in own.items()), end="")
    print()


def report(texts: dict[str, str], folder: Path) -> None:
    before = dict(zip(texts, misreadings(list(map(as_file, texts.values())), folder), strict=True))
    misread = {name for name, faults in before.items() if faults}
    flagged = {
        name for name, text in texts.items() if check_text(text, select=[NotPortable.name], targets=[ALL])
    }
    fixed = {name: repair_text(texts[name], unsafe=True, targets=[ALL]).text for name in sorted(flagged)}
    after = before | dict(zip(fixed, misreadings(list(map(as_file, fixed.values())), folder), strict=True))
    changed = {
        name
        for name, text in fixed.items()
        if any(unmatched(heard(as_file(texts[name])), heard(as_file(text))))
    }
    _list(
        "Misread, with no finding for that program",
        {name: _unexplained(texts[name], before[name]) for name in misread},
    )
    _list("Misread after the fixes", {name: after[name] for name in flagged})
    print("Read alike, with a finding:", ", ".join(sorted(flagged - misread)) or "none", end="\n\n")
    print_table(
        ["Program", "Misreads", "After the fixes"],
        (
            [p.release, *(sum(p in own for own in stage.values()) for stage in (before, after))]
            for p in Program
        ),
    )
    others, cured = texts.keys() - misread, {name for name in misread - changed if not after[name]}
    rows = {
        "Refused or misread": (misread, texts),
        "Of those, with a finding": (misread & flagged, misread),
        "Of those, read alike after the fixes, with no note changed": (cured, misread),
        "Of the others, with a finding": (others & flagged, others),
        "Of the others, misread after the fixes": ({name for name in others if after[name]}, others),
        "With a note that the fixes changed": (changed, texts),
    }
    print_table(
        ["Scores", "Count", "Share"],
        ([title, f"{len(a)} of {len(b)}", percent(len(a), len(b))] for title, (a, b) in rows.items()),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--held-out", action="store_true")
    parser.add_argument("--sample", type=int, help="take only so many scores")
    parser.add_argument("--keep", type=Path, help="keep the programs' readings here, for the next run")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        report(
            clean_scores(given.corpus, given.held_out, given.sample),
            given.keep or Path(scratch),
        )


if __name__ == "__main__":
    main()
