"""Fuzzes the scanner, the reader and the fixes with atheris, starting from the test cases.

    pip install atheris
    python benchmarks/fuzz.py FOLDER [-max_total_time=600]

Options go to libFuzzer. FOLDER/inputs keeps what reached new code, so a later run goes on from there.
The run does not stop at a failure: the shortest input for each is kept in FOLDER/failures.
"""

import random
import re
import sys
import traceback
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["musicxml_lsp"]):
    from musicxml_lsp.check.document import Document
    from musicxml_lsp.check.located import locate
    from musicxml_lsp.repair.finder import FixFinder
    from musicxml_lsp.repair.ranking import ranked_fixes
    from musicxml_lsp.source.edits import difference
    from musicxml_lsp.source.encoding import decode
    from musicxml_lsp.source.limits import Unreadable

CASES = Path(__file__).parent.parent / "tests" / "cases"
DEFAULTS = ["-max_total_time=600", "-max_len=8000", "-timeout=20", "-print_final_stats=1"]
MOST_FINDINGS_FIXED = 4
VALUE = re.compile(rb"(?<=>)[^<>\s]+(?=</)|(?<==\")[^\"]*")
ELEMENT = re.compile(rb"(?=(<([\w-]+)[^<>]*(?:/>|>.*?</\2>)))", re.DOTALL)
ODD_VALUES = [b"", b"0", b"-1", b"0.001", b"7", b"9" * 60, b"3+2", b"maxima", b"1024th", b"&eacute;"]
SEEDS = [path.read_bytes() for path in sorted(CASES.rglob("*.musicxml"))]


def mutate(data, max_size, seed):
    """Changes to bytes mostly break the XML, so most changes are to whole values and elements."""
    chance = random.Random(seed)
    pattern, group = chance.choice([(VALUE, 0), (ELEMENT, 1)])
    places = list(pattern.finditer(data))
    if not places or chance.random() < 0.25:
        return atheris.Mutate(data, max_size)
    start, end = chance.choice(places).span(group)
    other = chance.choice(list(pattern.finditer(chance.choice(SEEDS))))[group]
    old = data[start:end]
    choices = [other, chance.choice(ODD_VALUES)] if pattern is VALUE else [b"", other, old * 2, other + old]
    return (data[:start] + chance.choice(choices) + data[end:])[:max_size]


def said(document):
    return [(found.finding.rule.name, found.finding.message, found.span) for found in locate(document)]


def exercise(data):
    try:
        text, _ = decode(data)
    except Unreadable:
        return
    document = Document(text)
    for found in locate(document)[:MOST_FINDINGS_FIXED]:
        assert 0 <= found.span.start <= found.span.end <= len(text), "a range leaves the text"
        for fix, _ in ranked_fixes(FixFinder(document), found):
            list(fix.edits)
    cut = len(text) * 2 // 3
    edited = text[:cut] + text[cut + len(text) % 50 :]
    document.edit(difference(text, edited))
    assert said(document) == said(Document(edited)), "an edit gives other findings than a fresh check"


def keep_failure(folder, data, error):
    frame = traceback.extract_tb(error.__traceback__)[-1]
    path = folder / f"{type(error).__name__}-{Path(frame.filename).stem}-{frame.lineno}.musicxml"
    if not path.exists() or len(data) < path.stat().st_size:
        path.write_bytes(data)
        path.with_suffix(".txt").write_text("".join(traceback.format_exception(error)), encoding="utf-8")


def main():
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    inputs, failures = Path(sys.argv[1], "inputs"), Path(sys.argv[1], "failures")
    for folder in (inputs, failures):
        folder.mkdir(parents=True, exist_ok=True)

    def run(data):
        try:
            exercise(data)
        except Exception as error:
            keep_failure(failures, data, error)

    options = [*DEFAULTS, f"-artifact_prefix={failures}/", *sys.argv[2:]]
    atheris.Setup([sys.argv[0], *options, str(inputs), str(CASES)], run, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
