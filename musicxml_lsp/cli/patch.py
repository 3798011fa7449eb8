"""A unified diff of a repair: a patch in the file's own bytes, or text to read."""

import os
import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from pathlib import Path

from click import style

from musicxml_lsp.collection.repairing import NewText

from .terminal import plain

_CONTEXT = 3
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_MEASURE = re.compile(r"<measure[\s>]")
# In a CI log, `##[` starts a command.
_NEEDS_QUOTES = re.compile(rb'[\x00-\x1f\x7f"\\]|##\[|\A | \Z')
_COLOURS = {"-": "red", "+": "green", "@": "cyan"}


def why_no_patch(change: NewText) -> str | None:
    if change.score.member is not None:
        return "the score is inside an archive"
    if change.score.form.is_wide:
        return f"the file is in {change.score.form.unicode_name}"
    return None


def patch(path: Path, change: NewText) -> bytes:
    """For `patch -p0` and `git apply -p0`."""
    name = os.fsencode((from_here(path) or path).as_posix())
    if _NEEDS_QUOTES.search(name):
        name = b'"%b"' % re.sub(rb"[^\w./ -]", lambda byte: b"\\%03o" % ord(byte[0]), name)
    elif b" " in name:
        # The tab tells a space in the name from one before a date.
        name += b"\t"
    # Latin-1 has one character for each byte.
    old, new = (data.decode("latin-1") for data in (change.score.content, change.score.encode(change.text)))
    return b"--- %b\n+++ %b\n%b" % (name, name, "".join(_hunks(old, new)).encode("latin-1"))


def readable(path: Path, change: NewText, margin: str = "") -> Iterator[str]:
    """Behind a margin, no program takes the lines for a part of the patch around them."""
    name = plain(f"{path}/{change.score.member}" if change.score.member else str(path))
    yield style(f"{margin}--- {name}\n{margin}+++ {name}", bold=True) + "\n"
    lines = []
    for line in _hunks(change.score.text, change.text):
        text = margin + "\t".join(map(plain, line.removesuffix("\n").removesuffix("\r").split("\t")))
        lines.append(style(text, fg=_COLOURS[line[0]]) if line[0] in _COLOURS else text)
    yield "\n".join(lines) + "\n"


def from_here(path: Path) -> Path | None:
    """Both programs refuse a path that is absolute, leads upwards or passes a symbolic link."""
    real, here = path.resolve(), Path.cwd().resolve()
    return real.relative_to(here) if real.is_relative_to(here) else None


def _hunks(old: str, new: str) -> Iterator[str]:
    before, after = _LINE.findall(old), _LINE.findall(new)
    for group in _ByMeasure(before, after).get_grouped_opcodes(_CONTEXT):
        (_, a, _, b, _), (_, _, a_end, _, b_end) = group[0], group[-1]
        yield f"@@ -{a + 1},{a_end - a} +{b + 1},{b_end - b} @@\n"
        for tag, i, j, k, m in group:
            for sign, lines in (
                [(" ", before[i:j])] if tag == "equal" else [("-", before[i:j]), ("+", after[k:m])]
            ):
                for line in lines:
                    yield sign + line.removesuffix("\n") + "\n"
                    if not line.endswith("\n"):
                        yield "\\ No newline at end of file\n"


class _ByMeasure(SequenceMatcher[str]):
    """Matches measure against measure. On a whole score, whose lines repeat, difflib takes minutes."""

    def __init__(self, before: list[str], after: list[str]) -> None:
        super().__init__()
        self._sides = before, after

    def get_opcodes(self) -> list:  # type: ignore[type-arg]
        before, after = self._sides
        cuts = [
            [0, *(at for at, line in enumerate(side) if _MEASURE.search(line)), len(side)]
            for side in self._sides
        ]
        if len(cuts[0]) != len(cuts[1]):
            cuts = [[0, len(before)], [0, len(after)]]
        codes: list[tuple[str, int, int, int, int]] = []
        for a, a_end, b, b_end in zip(cuts[0], cuts[0][1:], cuts[1], cuts[1][1:], strict=False):
            for tag, i, j, k, m in _opcodes(before[a:a_end], after[b:b_end]):
                if codes and tag == codes[-1][0] == "equal":
                    codes[-1] = (tag, codes[-1][1], a + j, codes[-1][3], b + m)
                else:
                    codes.append((tag, a + i, a + j, b + k, b + m))
        return codes


def _opcodes(before: list[str], after: list[str]) -> Iterator[tuple[str, int, int, int, int]]:
    if len(before) != len(after):
        yield from SequenceMatcher(None, before, after).get_opcodes()
        return
    for at, (old, new) in enumerate(zip(before, after, strict=True)):
        yield "equal" if old == new else "replace", at, at + 1, at, at + 1
