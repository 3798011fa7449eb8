"""Says which programs misread a score, and where. Readings can be kept on disk, since the programs are slow."""

import json
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from hashlib import sha256
from pathlib import Path

from musicxml_lsp.rules.targets import Program

from .running import Reading, read_by
from .stated import Sounded, stated, unmatched

Misreadings = dict[Program, str]
"""For each program that refuses or misreads a score, what goes wrong first."""

_BATCH = 25


def misreadings(
    scores: Sequence[bytes], folder: Path, programs: Iterable[Program] = Program
) -> list[Misreadings]:
    """Give each score to each program, unless `folder` already has that reading."""
    folder.mkdir(parents=True, exist_ok=True)
    files = [folder / f"{sha256(data).hexdigest()[:20]}.musicxml" for data in scores]
    for file, data in zip(files, scores, strict=True):
        file.write_bytes(data)
    found: list[Misreadings] = [{} for _ in scores]
    for program in programs:
        kept = {file: file.with_suffix(f".{program}.json") for file in files}
        unread = [file for file, reading in kept.items() if not reading.exists()]
        for batch in (unread[at : at + _BATCH] for at in range(0, len(unread), _BATCH)):
            for file, reading in zip(batch, read_by(program, batch), strict=True):
                kept[file].write_text(json.dumps(reading))
        for own, file, data in zip(found, files, scores, strict=True):
            if fault := _fault(data, json.loads(kept[file].read_text())):
                own[program] = fault
    return found


def _fault(data: bytes, reading: Reading) -> str | None:
    if not isinstance(reading, list):
        return reading
    score = stated(data)
    lost, added = unmatched(score.notes, [Sounded(*note) for note in reading])
    added = [note for note in added if round(note.onset, 2) not in score.unjudged]
    if not (lost or added):
        return None
    first = min(lost or added).onset
    start, number = score.barlines[max(bisect_right(score.barlines, first, key=lambda bar: bar[0]) - 1, 0)]

    def shown(notes: list[Sounded]) -> str:
        return ", ".join(f"key {key} at {at - start:.4g} for {length:.4g}" for at, length, key in notes[:2])

    counts = f"{len(lost):,} of {len(score.notes):,} notes differ, from measure {number} on"
    return f"{counts}: it reads {shown(added) or 'nothing'} in place of {shown(lost) or 'nothing'}."
