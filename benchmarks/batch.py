"""Whole processes over a folder, as multiples of a bare lxml parse of the same files."""

import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from .common import print_table

_EACH = "import sys, warnings\nwarnings.simplefilter('ignore')\n{}\nfor path in sys.argv[1:]:\n    {}"
_PEER = _EACH.format("{}", "try: {}\n    except Exception: pass")
PARSE = [sys.executable, "-c", _EACH.format("from lxml import etree", "etree.parse(path)")]
CHECK = [sys.executable, "-m", "musicxml_lsp", "check", "--no-cache", "--format", "json"]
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


def seconds(command: list[str], paths: list[Path]) -> float:
    start = time.perf_counter()
    done = subprocess.run([*command, *map(str, paths)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    if done.returncode > (command[: len(CHECK)] == CHECK):
        sys.exit(done.stderr.decode())
    return time.perf_counter() - start


def _turns(commands: dict[str, list[str]], paths: list[Path], rounds: int) -> list[dict[str, float]]:
    """The programs take turns, so that a busy machine slows them alike."""
    return [{name: seconds(command, paths) for name, command in commands.items()} for _ in range(rounds)]


def _ratio(turns: list[dict[str, float]], name: str, base: str = "lxml parse") -> str:
    ratios = [turn[name] / turn[base] for turn in turns]
    return f"{median(ratios):.2f}" + f" ({min(ratios):.2f} to {max(ratios):.2f})" * (len(turns) > 1)


def _rows(turns: list[dict[str, float]], files: int) -> list[tuple[object, ...]]:
    return [
        (name, files, f"{median(turn[name] for turn in turns):.1f}", _ratio(turns, name)) for name in turns[0]
    ]


def report(paths: list[Path], rounds: int, musicxml_io: Path | None) -> None:
    commands = {
        "lxml parse": PARSE,
        "check, 1 job": [*CHECK, "--jobs", "1"],
        "check, 2 jobs": [*CHECK, "--jobs", "2"],
    }
    commands["check, default jobs"] = CHECK
    if musicxml_io:
        commands["musicxml-io, parse and validate"] = ["node", "-e", _MUSICXML_IO, str(musicxml_io.resolve())]
    turns = _turns(commands, paths, rounds)
    rows = _rows(turns, len(paths))
    if musicxml_io:
        sample = paths[:: max(len(paths) // _SAMPLE, 1)]
        peers = {f"{name}, load": [sys.executable, "-c", code] for name, code in _SLOW_PEERS.items()}
        rows += _rows(
            _turns({"lxml parse": PARSE, "check, default jobs": CHECK, **peers}, sample, 1), len(sample)
        )
    print_table(("Program", "Files", "Seconds", "× parse"), rows)
    print(f"Two jobs are {_ratio(turns, 'check, 1 job', 'check, 2 jobs')} times as fast as one.\n")
