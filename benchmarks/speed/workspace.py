"""What the first check of a workspace costs a typist, and how long a review's next card takes."""

import os
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.common import print_table
from benchmarks.speed.client import URI, Client, memory
from benchmarks.speed.latency import durations, parse_seconds, typing
from musicxml_lsp.source.disk.files import load

_PLACES, _CARDS = 100, 60


def _family_memory(client: Client) -> int:
    """The server's and that of the processes that it has started."""
    return client.memory() + sum(memory(child, "VmRSS") for child in _children(client))


def _children(client: Client) -> list[str]:
    tasks = Path(f"/proc/{client.process.pid}/task").iterdir()
    return [child for task in tasks for child in (task / "children").read_text().split()]


def _pause_and_type(client: Client, place: tuple[int, int]) -> list[float]:
    """A typist leaves the check most of the time."""
    time.sleep(0.05)
    return typing(client, [place])


def _first_check(folder: Path, text: str) -> tuple[dict[str, list[float]], dict[str, int], float]:
    places = durations(text, _PLACES)
    with Client(folder=folder, hoverPictures=False) as client:
        idle = client.memory()
        client.open(text)
        times = {
            "Edit to diagnostics, before the check": [
                took for place in places for took in _pause_and_type(client, place)
            ]
        }
        with_score, start = client.memory(), time.perf_counter()
        client.notify("workspace/didChangeConfiguration", settings={"checkWorkspace": True})
        during, most = [], 0
        while client.progress != "end":
            took = _pause_and_type(client, places[len(during) // 2 % _PLACES])
            during += took if client.progress else []
            most = max(most, _family_memory(client))
        seconds = time.perf_counter() - start
        while _children(client):
            time.sleep(0.5)
        times["Edit to diagnostics, during the first check"] = during
        sizes = {
            "With the score open": with_score - idle,
            "At most during the check, with the worker": most - idle,
            "After the check": _family_memory(client) - idle,
        }
    return times, sizes, seconds


def _cards(paths: list[Path]) -> list[float]:
    """The first three topics of scores all over the folder, with nothing asked for ahead."""
    times: list[float] = []
    with Client() as client:
        for path in paths[:: max(len(paths) // _CARDS, 1)]:
            client.open(load(path).text)
            for topic in client.request("musicxml/reviewTopics", textDocument={"uri": URI})["topics"][:3]:
                times.append(client.timed("musicxml/reviewCard", key=topic["key"]))
    # The first starts the engraver.
    return times[1:]


def _cells(took: float, parse: float) -> tuple[str, str]:
    return f"{took * 1000:.1f}", f"{took / parse:.3f}"


def report(folder: Path, paths: list[Path], score: Path) -> None:
    """The folder is checked with an empty cache, while the score is typed in."""
    text = load(score).text
    with tempfile.TemporaryDirectory() as cache:
        os.environ["XDG_CACHE_HOME"] = cache
        times, sizes, seconds = _first_check(folder.resolve(), text)
    # The best of several: on a busy machine a parse is interrupted more often than an edit, which would flatter us.
    parse = min(parse_seconds(text.encode()) for _ in range(5))
    times["A review's card, with all its pictures"] = _cards(paths)
    print(
        f"{len(paths)} scores took {seconds:.0f} s. A bare parse of {score.name} takes {parse * 1000:.0f} ms.\n"
    )
    rows = (
        (name, len(each), *_cells(median(each), parse), *_cells(max(each), parse))
        for name, each in times.items()
    )
    print_table(("Wait", "Times", "Median, ms", "× parse", "Worst, ms", "× parse"), rows)
    print_table(
        ("Server memory above idle", "MB"), ((name, f"{size / 1e6:.1f}") for name, size in sizes.items())
    )
