"""Speed and memory on a folder of scores, as ratios from one run. Linux only, for the memory figures."""

import argparse
import compileall
import tempfile
from pathlib import Path

from benchmarks.common import scores_in
from benchmarks.speed import batch, format_speed, growth, latency, workspace
from benchmarks.speed.faulty_scores import FAULTS
from musicxml_lsp.collection.documents.opening import other_format
from musicxml_lsp.source.disk.files import load

_PARTS = ("batch", "latency", "memory", "workspace", "growth", "formats")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", choices=_PARTS, action="append")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--fault", choices=FAULTS, action="append", help="for growth, only this kind of fault"
    )
    parser.add_argument("--open", default="Scriabin-Sonatas-5", help="the score to type in; else the largest")
    parser.add_argument(
        "--musicxml-io", type=Path, help="the folder of that npm package, to run the peers too"
    )
    parser.add_argument(
        "--earlier", type=Path, help="a checkout of another release, to measure beside this one"
    )
    arguments = parser.parse_args()
    # As pip would have done. Python may have been told to write no bytecode, and would compile at each start.
    for checkout in filter(None, (Path(), arguments.earlier)):
        compileall.compile_dir(checkout / "musicxml_lsp", quiet=1)
    parts, found = arguments.only or _PARTS, scores_in(arguments.folder)
    scores = [path for path in found if not other_format(path.name)]
    if "formats" in parts and len(scores) < len(found):
        format_speed.report([path for path in found if other_format(path.name)], arguments.rounds)
    if not scores or set(parts) == {"formats"}:
        return
    with tempfile.TemporaryDirectory() as unpacked:
        paths = [Path(unpacked, f"{n:04}", f"{path.stem}.musicxml") for n, path in enumerate(scores)]
        for source, path in zip(scores, paths, strict=True):
            file = load(source)
            path.parent.mkdir()
            path.write_bytes(file.form.encode(file.text))
        large = max(paths, key=lambda path: (path.stem == arguments.open, path.stat().st_size))
        if "batch" in parts:
            batch.report(paths, arguments.rounds, arguments.musicxml_io, arguments.earlier)
        if "latency" in parts:
            latency.report(large, arguments.earlier, arguments.rounds)
        if "memory" in parts:
            latency.report_memory(large)
            peak = growth.command_cost(["check", "--no-cache"], large.read_text(encoding="utf-8")).peak
            print(
                f"`check` peaks at {peak / large.stat().st_size:.1f} times its size above the idle process.\n"
            )
        if "workspace" in parts:
            workspace.report(arguments.folder, scores, large)
        if "growth" in parts:
            growth.report(arguments.rounds, arguments.fault or list(FAULTS))


if __name__ == "__main__":
    main()
