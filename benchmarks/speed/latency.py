"""What a typist waits for, as multiples of one bare lxml parse of the open score."""

import random
import re
import time
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from lxml import etree

from benchmarks.common import print_table
from benchmarks.speed.client import URI, Client

Times = dict[str, list[float]]

_EDITS, _PICTURES = 100, 30
# On a shared machine, one start can take half as long again as the next.
_STARTS_A_ROUND = 7
_LONG_RUN = 10_000


def parse_seconds(data: bytes) -> float:
    def once() -> float:
        start = time.perf_counter()
        tree = etree.fromstring(data)
        took = time.perf_counter() - start
        del tree
        return took

    return median(once() for _ in range(7))


def durations(text: str, count: int) -> list[tuple[int, int]]:
    """Seeded places all over a score, each at the start of a duration's value."""
    lines = enumerate(re.split(r"\r\n?|\n", text))
    places = [(number, match.end()) for number, line in lines if (match := re.search("<duration>", line))]
    return random.Random(1).choices(places, k=count)


def typing(client: Client, places: list[tuple[int, int]], key: str = "1") -> list[float]:
    """Type a key at each place and delete it again: a finding comes and goes."""
    return [took for place in places for took in (client.edit(*place, 0, key), client.edit(*place, 1, ""))]


def _requests(client: Client, place: tuple[int, int]) -> Times:
    line, column = place
    client.edit(line, column, 0, "1")
    here = {"line": line, "character": column}
    screen = {
        "start": {"line": max(line - 50, 0), "character": 0},
        "end": {"line": line + 50, "character": 0},
    }
    requests = (
        ("Hover on a finding, text only", "hover", {"position": here}),
        (
            "Code action",
            "codeAction",
            {"range": {"start": here, "end": here}, "context": {"diagnostics": []}},
        ),
        ("Completion", "completion", {"position": here}),
        ("Inlay hints for 100 lines", "inlayHint", {"range": screen}),
    )
    times = {}
    for name, method, params in requests:
        # An edit before each, so that none profits from the fixes that another has worked out.
        client.edit(line, column, 1, "1")
        times[name] = [client.timed(f"textDocument/{method}", **params)]
    client.edit(line, column, 1, "")
    return times


def _starts(text: str, checkout: Path | None) -> Times:
    """With a wrong duration a tenth of the way in, so that there is something to show."""
    at = text.index("<duration>", len(text) // 10) + len("<duration>")
    faulty, start = f"{text[:at]}1{text[at:]}", time.perf_counter()
    with Client(checkout, hoverPictures=False) as client:
        ready = time.perf_counter() - start
        opening = client.open(faulty)
    assert opening.diagnostics
    return {
        "Start to first diagnostics": [ready + opening.first],
        "Start to all diagnostics": [ready + opening.complete],
    }


def _at_work(client: Client, place: tuple[int, int]) -> Times:
    return {
        "Edit to diagnostics": typing(client, [place]),
        "The same, breaking the XML": typing(client, [place], "<"),
    } | _requests(client, place)


def musical_edits(client: Client, place: tuple[int, int]) -> Times:
    """On a right note, where the listing has its work. An edit is worked out, and not applied."""
    here = {"line": place[0], "character": place[1]}
    at = {"start": here, "end": here}
    return {
        "Listing the musical edits": [
            client.timed("textDocument/codeAction", range=at, context={"diagnostics": []})
        ],
        "Halving a note": [client.timed("musicxml/edit", range=at, name="halve")],
        "Inserting a measure": [client.timed("musicxml/edit", range=at, name="insertMeasureAfter")],
    }


def _with_pictures(client: Client, place: tuple[int, int]) -> Times:
    """The preview is asked for a page before every edit, which is more often than the extension does."""
    here, page = {"line": place[0], "character": place[1]}, {"textDocument": {"uri": URI}, "width": 800}
    client.request("musicxml/previewPage", page=0, **page)
    note = client.request("musicxml/previewNoteAt", textDocument={"uri": URI}, position=here)
    client.ask("musicxml/previewPage", page=note["page"] if note else 0, **page)
    times = {"Edit to diagnostics, preview open": typing(client, [place])}
    client.request("musicxml/previewPage", page=0, **page)
    client.edit(*place, 0, "1")
    times["Hover with its picture"] = [client.timed("textDocument/hover", position=here)]
    client.edit(*place, 1, "")
    return times


def _among_thousands(client: Client, place: tuple[int, int]) -> Times:
    return {"Edit to diagnostics, every eighth wrong": typing(client, [place])}


def _waits(text: str, checkouts: list[Path | None], rounds: int) -> list[Times]:
    """For each checkout. They take turns at every place, so that a busy machine slows them alike."""
    waits: list[Times] = [{} for _ in checkouts]

    def add(measured: Iterable[Times]) -> None:
        for own, times in zip(waits, measured, strict=True):
            for name, took in times.items():
                own.setdefault(name, []).extend(took)

    for _ in range(_STARTS_A_ROUND * rounds):
        add(_starts(text, checkout) for checkout in checkouts)
    places = durations(text, _EDITS)
    for measure, opened, count in (
        (_at_work, text, _EDITS),
        (_with_pictures, text, _PICTURES),
        (_among_thousands, text.replace("<type>eighth", "<type>half"), _PICTURES),
    ):
        with ExitStack() as stack:
            pictures = measure is _with_pictures
            clients = [stack.enter_context(Client(each, hoverPictures=pictures)) for each in checkouts]
            for client in clients:
                client.open(opened)
            for place in places[:count]:
                add(measure(client, place) for client in clients)
    # An earlier release may have no musical edits.
    with Client(hoverPictures=False) as client:
        client.open(text)
        for place in places:
            for name, took in musical_edits(client, place).items():
                waits[0].setdefault(name, []).extend(took)
    return waits


def _memory(text: str) -> dict[str, int]:
    with Client(hoverPictures=False) as client:
        idle = client.memory()
        client.open(text)
        peak = client.memory("VmHWM")
        for place in durations(text, _EDITS):
            _at_work(client, place)
        settled = client.memory()
        typing(client, durations(text, _LONG_RUN // 2))
        edited = client.memory()
        reopened = []
        for _ in range(20):
            client.close()
            client.open(text)
            reopened.append(client.memory())
    return {
        "Peak while opening, above idle": peak - idle,
        f"Growth over {_LONG_RUN:,} edits": edited - settled,
        "Growth over closing and opening ten times": reopened[9] - edited,
        "Growth over ten times more": reopened[19] - reopened[9],
    }


def report(path: Path, earlier: Path | None, rounds: int) -> None:
    data, text = path.read_bytes(), path.read_text(encoding="utf-8")
    before = parse_seconds(data)
    waits, *others = _waits(text, [None, earlier] if earlier else [None], rounds)
    parse = (before + parse_seconds(data)) / 2
    print(f"{path.name}: {len(data) / 1e6:.1f} MB, and a bare parse takes {parse * 1000:.0f} ms.\n")
    print_table(
        ("Wait", "Median, ms", "× parse", "Worst, ms", *["× earlier release"] * len(others)),
        (
            (
                name,
                f"{median(took) * 1000:.1f}",
                f"{median(took) / parse:.3f}",
                f"{max(took) * 1000:.0f}",
                *(f"{median(took) / median(other[name]):.2f}" if name in other else "-" for other in others),
            )
            for name, took in waits.items()
        ),
    )


def report_memory(path: Path) -> None:
    size, sizes = path.stat().st_size, _memory(path.read_text(encoding="utf-8"))
    print_table(
        ("Server memory", "MB", "× the XML"),
        ((k, f"{v / 1e6:.1f}", f"{v / size:.2f}") for k, v in sizes.items()),
    )
