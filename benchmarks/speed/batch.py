"""Whole processes over a folder, as multiples of a bare lxml parse of the same files."""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.common import print_table

_EACH = "import sys, warnings\nwarnings.simplefilter('ignore')\n{}\nfor path in sys.argv[1:]:\n    {}"
_PEER = _EACH.format("{}", "try: {}\n    except Exception: pass")
_OURS = [sys.executable, "-m", "musicxml_lsp"]
PARSE = [sys.executable, "-c", _EACH.format("from lxml import etree", "etree.parse(path)")]
CHECK = [*_OURS, "check", "--no-cache", "--format", "json"]
_MUSICXML_IO = """
const { parse, validate } = require(process.argv[1]);
for (const path of process.argv.slice(2)) validate(parse(require("fs").readFileSync(path, "utf8")));
"""
_SLOW_PEERS = {
    "partitura": _PEER.format("import partitura", "partitura.load_musicxml(path)"),
    "music21": _PEER.format(
        "import music21", "music21.converter.parseFile(path, forceSource=True, storePickle=False)"
    ),
}
_SAMPLE = 12

_FLOOR, _JSON, _FIX = "lxml parse", "`json`, 1 job", "`fix --unsafe`, 1 job"
_FIRST, _SECOND = "`full`, default jobs", "The same again, from the cache"


class Program(NamedTuple):
    command: list[str]
    folder: Path | None = None
    """Where it runs, which decides the checkout that `python -m` finds."""


class Run(NamedTuple):
    seconds: float
    processor: float
    """The seconds that it and its workers computed for. Other programs disturb these less."""
    output: bytes


def run(program: Program, paths: Iterable[Path], **environment: str) -> Run:
    command = [*program.command, *map(str, paths)]
    start, computed = time.perf_counter(), _processor_seconds()
    done = subprocess.run(command, capture_output=True, cwd=program.folder, env=os.environ | environment)
    if done.returncode > (1 if command[: len(_OURS)] == _OURS else 0):
        sys.exit(done.stderr.decode() or f"{program.command} failed.")
    return Run(time.perf_counter() - start, _processor_seconds() - computed, done.stdout)


def _processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _round(programs: dict[str, Program], paths: list[Path]) -> dict[str, Run]:
    """The programs take turns, so that a busy machine slows them alike. The cache starts empty."""
    runs, parses = {}, []
    with tempfile.TemporaryDirectory() as scratch:
        for name, program in programs.items():
            own = paths
            if name == _FIX:
                own = [
                    Path(shutil.copy(path, Path(scratch, f"{n}.musicxml"))) for n, path in enumerate(paths)
                ]
            runs[name] = run(program, own, XDG_CACHE_HOME=scratch)
            if name in (_JSON, _FIX):
                parses.append(run(programs[_FLOOR], paths))
    if _SECOND in runs and runs[_SECOND].output != runs[_FIRST].output:
        sys.exit("The report from the cache is not the first one.")
    # Every ratio rests on the parse, so that is timed several times in a round.
    parses.append(runs[_FLOOR])
    floor = Run(median(each.seconds for each in parses), median(each.processor for each in parses), b"")
    return runs | {_FLOOR: floor}


def _ratio(rounds: list[dict[str, Run]], name: str, base: str = _FLOOR, clock: str = "seconds") -> str:
    ratios = [getattr(each[name], clock) / getattr(each[base], clock) for each in rounds]
    return f"{median(ratios):.2f}" + f" ({min(ratios):.2f} to {max(ratios):.2f})" * (len(rounds) > 1)


def _rows(rounds: list[dict[str, Run]], files: int) -> list[tuple[object, ...]]:
    return [
        (
            name,
            files,
            f"{median(each[name].seconds for each in rounds):.1f}",
            _ratio(rounds, name),
            _ratio(rounds, name, clock="processor"),
        )
        for name in rounds[0]
    ]


def report(paths: list[Path], rounds: int, musicxml_io: Path | None, earlier: Path | None) -> None:
    alone = ["--jobs", "1"]
    programs = {
        _FLOOR: Program(PARSE),
        "`full`, 1 job": Program([*_OURS, "check", "--no-cache", *alone]),
        _JSON: Program([*CHECK, *alone]),
    }
    if earlier:
        programs["`json`, 1 job, earlier release"] = Program(
            [*_OURS, "check", "--format", "json", *alone], earlier
        )
    programs[_FIX] = Program([*_OURS, "fix", "--unsafe", *alone])
    programs[_FIRST] = programs[_SECOND] = Program([*_OURS, "check"])
    if musicxml_io:
        node = ["node", "-e", _MUSICXML_IO, str(musicxml_io.resolve())]
        programs["musicxml-io, parse and validate"] = Program(node)
    taken = [_round(programs, paths) for _ in range(rounds)]
    rows = _rows(taken, len(paths))
    if musicxml_io:
        sample = paths[:: max(len(paths) // _SAMPLE, 1)]
        peers = {f"{name}, load": Program([sys.executable, "-c", code]) for name, code in _SLOW_PEERS.items()}
        rows += _rows(
            [_round({name: programs[name] for name in (_FLOOR, _FIRST)} | peers, sample)], len(sample)
        )
    print_table(("Program", "Files", "Seconds", "× parse", "× parse, processor time"), rows)
    print(f"The second check takes {_ratio(taken, _SECOND, _FIRST)} of the first, and gives the same bytes.")
    print(f"`fix --unsafe` takes {_ratio(taken, _FIX, _JSON)} times `json`.\n")
