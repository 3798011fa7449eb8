"""How long a note that is typed in the preview takes to be drawn.

    python -m benchmarks.speed.entry SCORE...

It does what the extension does: it sends the key, applies the edits, and asks for the page. The time ends with the
picture's arrival. `vscode-client/test/editor/entry-speed.ts` measures the same in VS Code.
"""

import os
import random
import re
import sys
import time
from contextlib import suppress
from pathlib import Path
from statistics import median, quantiles
from typing import Any

from benchmarks.common import print_table
from benchmarks.speed.client import URI, Client
from musicxml_lsp.source.disk.files import load

_PLACES, _NOTES = 10, "CDEF"
_WIDTH = 540
_DOCUMENT = {"uri": URI}


def _cpu_seconds(pid: int) -> float:
    """Of a process and its children, one of which engraves. It needs Linux."""
    ticks = 0
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            fields = stat.read_text().rpartition(")")[2].split()
            if str(pid) in (stat.parent.name, fields[1]):
                ticks += int(fields[11]) + int(fields[12])
    return ticks / os.sysconf("SC_CLK_TCK")


def _typed(client: Client, position: dict[str, int]) -> list[tuple[float, float, float]]:
    """For each note that fits: the seconds to its edit, those to its picture, and the processor's share."""
    answer: dict[str, Any] = {"selection": {"start": position}}
    times = []
    for key in _NOTES:
        used, start = _cpu_seconds(client.process.pid), time.perf_counter()
        asked = {"position": answer["selection"]["start"], "key": key, "state": answer.get("state")}
        answer = client.request("musicxml/enter", textDocument=_DOCUMENT, **asked)
        if answer["refusal"]:
            break
        edited = time.perf_counter() - start
        client.apply(answer["edits"])
        page = client.request(
            "musicxml/previewPage", textDocument=_DOCUMENT, page=answer["view"]["page"], width=_WIDTH
        )
        assert answer["view"]["selected"] in page["svg"]
        times.append((edited, time.perf_counter() - start, _cpu_seconds(client.process.pid) - used))
    return times


def _row(path: Path) -> list[object]:
    text = load(path).text
    lines = enumerate(re.split(r"\r\n?|\n", text))
    places = [
        {"line": at, "character": line.index("<note")} for at, line in lines if re.search("<note[ >]", line)
    ]
    with Client(debounceMs=100) as client:
        client.open(text)
        client.request("musicxml/previewPage", textDocument=_DOCUMENT, page=0, width=_WIDTH)
        times = [
            each for place in random.Random(1).choices(places, k=_PLACES) for each in _typed(client, place)
        ]
    edited, drawn, used = zip(*times, strict=True)
    figures = (median(edited), median(drawn), quantiles(drawn, n=10)[-1], median(used))
    return [path.name, f"{len(text) / 1e6:.2f}", len(times), *(round(1000 * each) for each in figures)]


if __name__ == "__main__":
    header = ("Score", "MB", "Notes", "To the edit, ms", "To the picture, ms", "Nine in ten, ms", "CPU, ms")
    print_table(header, [_row(Path(name)) for name in sys.argv[1:]])
