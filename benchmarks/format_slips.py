"""Puts one slip at a time into MEI and **kern files, and counts what the checker then says and what `fix --unsafe` does.

The slips are made on the text, by patterns that share no code with the readers.
"""

import argparse
import random
import re
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import percent, print_table, scores_in
from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.documents.opening import open_document, other_format
from musicxml_lsp.collection.documents.protocol import ScoreDocument
from musicxml_lsp.collection.repairing import repair_document
from musicxml_lsp.repair.measured import CONFIDENT
from musicxml_lsp.repair.rounds.repairing import Choice
from musicxml_lsp.source.disk.files import load
from musicxml_lsp.source.edits import Edit, apply_edits

SHORT, LONG, DOT, TIE = KINDS = ("value too short", "value too long", "lost dot", "lost tie end")
# No fix can bring a note back, so any change is wrong. These slips are not counted under "all".
LOST = "lost note"
_DURATIONS = ("long", "breve", "1", "2", "4", "8", "16", "32", "64", "128", "256")
_MEI_EVENT = re.compile(r"<(?:note|chord|rest)\s[^>]*>")
_NO_MUSIC = re.compile(r"<meiHead.*?</meiHead>|<!--.*?-->|<(rdg|sic|orig|del|graceGrp)\b.*?</\1>", re.DOTALL)


class Slip(NamedTuple):
    kind: str
    edit: Edit
    among_spines: bool = False


def kern_slips(text: str) -> Iterator[Slip]:
    """A slip in a chord is made in all its notes."""
    spines: list[str] = []
    for line in re.finditer(r"^[^!=\r\n][^\r\n]*", text, re.MULTILINE):
        tokens = list(re.compile(r"[^\t]+").finditer(text, *line.span()))
        if line[0].startswith("*"):
            spines = _spines_after(spines, [token[0] for token in tokens])
            continue
        for token, spine in zip(tokens, spines, strict=True):
            old, changes = token[0], {}
            if spine != "**kern" or "q" in old.lower():
                continue
            if re.search("[1-9]", old) and "%" not in old:
                changes[SHORT] = re.sub(r"[1-9]\d*", lambda number: str(int(number[0]) * 2), old)
                if not re.search(r"[13579](?!\d)", old):
                    changes[LONG] = re.sub(r"[1-9]\d*", lambda number: str(int(number[0]) // 2), old)
                changes[DOT] = re.sub(r"(?<=\d)\.", "", old)
                changes[LOST] = "."
            changes[TIE] = old.replace("]", "", 1) if "]]" not in old else old
            for kind, new in changes.items():
                if new != old:
                    yield Slip(kind, Edit(*token.span(), new), spines.count("**kern") > 1)


def _spines_after(spines: list[str], tokens: list[str]) -> list[str]:
    if tokens[0].startswith("**"):
        return tokens
    after = []
    for at, (spine, token) in enumerate(zip(spines, tokens, strict=True)):
        joined = token == "*v" and tokens[at - 1 : at] == ["*v"]
        after += [spine] * (2 if token == "*^" else 0 if joined or token == "*-" else 1)
    return after


def mei_slips(text: str) -> Iterator[Slip]:
    music = _NO_MUSIC.sub(lambda match: " " * len(match[0]), text)
    for tag in _MEI_EVENT.finditer(music):
        old, changes = tag[0], {TIE: tag[0].replace(' tie="t"', "")}
        if (dur := re.search(r'\sdur="(\w+)"', old)) and dur[1] in _DURATIONS[1:-1] and "grace=" not in old:
            at = _DURATIONS.index(dur[1])
            changes[SHORT] = old.replace(dur[0], f' dur="{_DURATIONS[at + 1]}"')
            changes[LONG] = old.replace(dur[0], f' dur="{_DURATIONS[at - 1]}"')
            changes[DOT] = old.replace(' dots="1"', "")
            changes[LOST] = "" if old.endswith("/>") else old
        yield from (Slip(kind, Edit(*tag.span(), new)) for kind, new in changes.items() if new != old)
    for tag in re.finditer(r"<tie\s[^>]*>", music):
        yield Slip(TIE, Edit(*tag.span(), re.sub(r'\s(endid|tstamp2)="[^"]*"', "", tag[0])))


def _words(text: str) -> list[list[str]]:
    """Equal for two texts that differ only in the order of attributes."""
    return [sorted(tag.split()) for tag in re.split(r"/?>|[\t\n]", text)]


def _repaired(document: ScoreDocument) -> str:
    return str(repair_document(str(document.text), document, Choice(CONFIDENT))[0].text)


def _undoes(slip: Edit, text: str, repaired: str) -> bool:
    """Tell whether the slip's token or tag is as it was, but for the order of attributes, and so is every other byte."""
    head, tail = text[: slip.start], text[slip.end :]
    return repaired.startswith(head) and repaired.endswith(tail) and _words(repaired) == _words(text)


def measure(path: Path, each: int, seed: int, missed: Callable[[str], object]) -> Counter[tuple[str, ...]]:
    """By format, kind and outcome. A file with an error is left out, and its other findings do not count."""
    text, counts = load(path).text, Counter[tuple[str, ...]]()
    name, slips = ("MEI", mei_slips) if path.suffix.lower() == ".mei" else ("**kern", kern_slips)

    def said(source: str) -> tuple[ScoreDocument, dict[tuple[object, ...], LocatedFinding]]:
        """Each finding by what a slip elsewhere does not change."""
        check = open_document(path.name, source, Settings())
        return check, {
            (found.finding.message, found.severity, source.count("\n", 0, found.span.start)): found
            for found in check.findings()
        }

    original, before = said(text)
    if any(severity == "error" for _, severity, _ in before):
        return counts
    if _repaired(original) != text:
        missed(f"{path}: changed with no slip")
        return Counter([(name, "changed with no slip")])
    # Where there is a finding already, a change may be a repair.
    marked = [found.span.start for found in before.values()]
    possible = [s for s in slips(text) if not any(s.edit.start <= at < s.edit.end for at in marked)]
    chance = random.Random(f"{seed} {path.name}")
    for kind in (*KINDS, LOST):
        pool = [slip for slip in possible if slip.kind == kind]
        for _, edit, among_spines in chance.sample(pool, min(each, len(pool))):
            changed = apply_edits(text, [edit])
            check, after = said(changed)
            new = [found for key, found in after.items() if key not in before]
            exact = len(new) == 1 and edit.start <= new[0].span.start < edit.start + len(edit.text)
            fixes = [fix for found in new for fix, _ in check.fixes(found)]
            repaired = _repaired(check)
            is_wrong = repaired != changed and not _undoes(edit, text, repaired)
            placed = among_spines and kind not in (TIE, LOST)
            outcomes = {
                "tried": 1,
                "found": new,
                "one": len(new) == 1,
                "among": placed,
                "exact": placed and exact,
                "of a value": kind not in (TIE, LOST),
                "undone": fixes and _words(apply_edits(changed, fixes[0].edits)) == _words(text),
                "changed": repaired != changed,
                "restored": repaired != changed and not is_wrong,
            }
            rows = (kind,) if kind == LOST else (kind, "all")
            counts.update((name, row, key) for key, held in outcomes.items() if held for row in rows)
            if is_wrong or (kind != LOST and not new) or (placed and not exact):
                line = text.count("\n", 0, edit.start) + 1
                missed(
                    f"{path}:{line}: {kind}, {len(new)} findings{', wrongly fixed' * is_wrong}: {edit.text}"
                )
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", type=Path, nargs="+")
    parser.add_argument("--each", type=int, default=3, help="slips of each kind in each file")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--held-out", action="store_true", help="only every third file of each path")
    parser.add_argument("--tuning", action="store_true", help="only the files that are not held out")
    parser.add_argument(
        "--list", action="store_true", help="print each slip that is missed, misplaced or wrongly fixed"
    )
    arguments = parser.parse_args()
    counts = Counter[tuple[str, ...]]()
    for folder in arguments.paths:
        paths = sorted((path for path in scores_in(folder) if other_format(path.name)), key=Path.as_posix)
        held_out = paths[2::3]
        others = [path for path in paths if not (arguments.tuning and path in held_out)]
        for path in held_out if arguments.held_out else others:
            counts += measure(path, arguments.each, arguments.seed, print if arguments.list else len)
    print_table(
        (
            "Format",
            "Slip",
            "Tried",
            "Found",
            "One finding",
            "Among several spines: one, on the token",
            "First fix undoes it",
            "fix --unsafe changes",
            "Of those, right",
        ),
        (
            (
                name,
                kind,
                tried,
                percent(counts[name, kind, "found"], tried),
                percent(counts[name, kind, "one"], tried),
                percent(counts[name, kind, "exact"], counts[name, kind, "among"]),
                percent(counts[name, kind, "undone"], counts[name, kind, "of a value"]),
                counts[name, kind, "changed"],
                percent(counts[name, kind, "restored"], counts[name, kind, "changed"]),
            )
            for name in ("**kern", "MEI")
            for kind in (*KINDS, "all", LOST)
            if (tried := counts[name, kind, "tried"])
        ),
    )
    for name in ("**kern", "MEI"):
        print(
            f"{name} files left out, since the fix changes them with no slip: {counts[name, 'changed with no slip']}"
        )


if __name__ == "__main__":
    main()
