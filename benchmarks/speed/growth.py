"""How time and memory grow with ten times the parts, measures, voices, notes or findings."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

from benchmarks.common import print_table
from benchmarks.speed.client import Client
from benchmarks.speed.faulty_scores import Shape, alternating, generated
from benchmarks.speed.latency import durations, typing

# The smaller score of each direction. The larger has ten times as much of one thing.
_DIRECTIONS = {
    "Parts": (Shape(parts=30, measures=41, notes=2, notes_a_fault=64), {"parts": 300}),
    "Measures": (Shape(parts=2, measures=75), {"measures": 750}),
    "Voices": (Shape(parts=1, measures=50, voices=2), {"voices": 20}),
    "Notes": (Shape(parts=1, measures=100), {"notes": 80}),
    "Findings": (Shape(parts=4, measures=75, notes_a_fault=160), {"notes_a_fault": 16}),
}
_COMMANDS = {
    **{
        form: ["check", "--no-cache", "--format", form]
        for form in ("full", "concise", "json", "sarif", "github", "html")
    },
    "fix": ["fix", "--unsafe"],
}
_PLACES, _FLANK = 30, 2
# Prints the processor seconds and the peak bytes that a command adds to a process which has run it on a tiny score.
_MEASURE = """
import os, sys, time
from contextlib import redirect_stdout
from benchmarks.speed.client import memory
from musicxml_lsp.cli.main import commands
from musicxml_lsp.collection.memory import collect_seldom
collect_seldom()
*arguments, tiny, path = sys.argv[1:]
def run(path):
    with open(os.devnull, "w") as nowhere, redirect_stdout(nowhere):
        try:
            commands([*arguments, path])
        except SystemExit as end:
            assert end.code in (0, 1), end.code
run(tiny)
idle, start = memory("self", "VmRSS"), time.process_time()
run(path)
print(time.process_time() - start, memory("self", "VmHWM") - idle)
"""
_TINY = generated(Shape(parts=1, measures=9, notes_a_fault=4))


class Cost(NamedTuple):
    seconds: float
    peak: int | None = None


def command_cost(arguments: list[str], text: str) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        tiny, path = Path(folder, "tiny.musicxml"), Path(folder, "score.musicxml")
        tiny.write_text(_TINY, encoding="utf-8")
        path.write_text(text, encoding="utf-8")
        took, peak = subprocess.check_output([sys.executable, "-c", _MEASURE, *arguments, tiny, path]).split()
    return Cost(float(took), int(peak))


def _costs_of_command(name: str, text: str) -> dict[str, Cost]:
    return {f"`{name}`": command_cost(_COMMANDS[name], text)}


def _costs_in_editor(text: str) -> dict[str, Cost]:
    with Client(hoverPictures=False) as client:
        client.open(_TINY)
        client.close()
        idle = client.memory()
        opening = client.open(text)
        costs = {"Opening": Cost(opening.complete, client.memory("VmHWM") - idle)}
        places = [each["range"] for each in opening.diagnostics]
        costs["Keystroke"] = Cost(median(typing(client, durations(text, _PLACES))))
        actions = (
            client.timed("textDocument/codeAction", range=place, context={"diagnostics": []})
            for place in places[:: max(len(places) // _PLACES, 1)]
        )
        return costs | {"Code action": Cost(median(actions))}


def _cell(pairs: list[tuple[Cost, Cost]]) -> str:
    time = f"{median(large.seconds / small.seconds for small, large in pairs):.1f}"
    peaks = [large.peak / small.peak for small, large in pairs if small.peak and large.peak]
    return f"{time} / {median(peaks):.1f}" if peaks else time


def _pairs(measure: Callable[[str], dict[str, Cost]], small: str, large: str) -> dict[str, tuple[Cost, Cost]]:
    """A shared machine changes its speed within seconds, so the smaller score is measured on both sides."""
    runs = [measure(text) for text in (*[small] * _FLANK, large, *[small] * _FLANK)]
    return {name: (_mean([run[name] for run in runs]), cost) for name, cost in runs.pop(_FLANK).items()}


def _mean(costs: list[Cost]) -> Cost:
    peaks = [cost.peak for cost in costs if cost.peak]
    return Cost(mean(cost.seconds for cost in costs), round(mean(peaks)) if peaks else None)


def report(rounds: int, faults: Sequence[str]) -> None:
    measurements: list[Callable[[str], dict[str, Cost]]] = [
        *(partial(_costs_of_command, name) for name in _COMMANDS),
        _costs_in_editor,
    ]
    pairs: dict[str, dict[str, list[tuple[Cost, Cost]]]] = {}
    scores = {
        direction: (generated(shape, faults), generated(shape._replace(**more), faults))
        for direction, (shape, more) in _DIRECTIONS.items()
    }
    scores["Parts, half empty"] = alternating(parts=10), alternating(parts=100)
    for direction, texts in scores.items():
        for measure in measurements * rounds:
            for name, pair in _pairs(measure, *texts).items():
                pairs.setdefault(name, {}).setdefault(direction, []).append(pair)
    print("With ten times as many, the multiple of time / of memory:\n")
    print_table(("", *scores), ((name, *map(_cell, row.values())) for name, row in pairs.items()))
