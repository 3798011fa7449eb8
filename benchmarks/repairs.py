"""Applies the safe fixes to copies of real scores, in memory, and checks what they did."""

import argparse
import contextlib
import io
import tempfile
import warnings
from collections import Counter
from functools import cache, partial
from pathlib import Path

from lxml import etree

from benchmarks.common import for_each, print_table, scores_in
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.collection.documents.musicxml import MusicXMLScore
from musicxml_lsp.collection.repairing import repair_document
from musicxml_lsp.repair.rounds.repairing import SAFE
from musicxml_lsp.schema.xsd import read_xsd
from musicxml_lsp.source.disk.files import load

_WRITTEN = (
    "pitch/* | unpitched/* | rest | chord | grace | cue | type | dot | time-modification/* | voice | tie"
)


@cache
def whole_schema() -> etree.XMLSchema:
    """The XSD as published, for validating whole documents."""
    return etree.XMLSchema(read_xsd())


def _written_notes(root: etree._Element) -> list[object]:
    notes = root.xpath("//note[not(rest and @print-object='no')]")
    return [[(child.tag, (child.text or "").strip()) for child in note.xpath(_WRITTEN)] for note in notes]


def _loads_in_partitura(data: bytes) -> bool:
    import partitura

    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(),
        contextlib.redirect_stdout(io.StringIO()),
    ):
        warnings.simplefilter("ignore")
        Path(folder, "score.musicxml").write_bytes(data)
        try:
            partitura.load_musicxml(Path(folder, "score.musicxml"))
        except Exception:
            return False
    return True


def _by_measure(document: Document) -> dict[tuple[str, str, int], set[str]]:
    rules: dict[tuple[str, str, int], set[str]] = {}
    for found in locate(document):
        if slot := found.slot:
            rules.setdefault((slot.part.id, slot.number, slot.index), set()).add(found.finding.rule.name)
    return rules


def measure(path: Path, partitura: bool = False) -> tuple[Counter[str], list[str]]:
    file = load(path)
    document = Document(file.text)
    before = _by_measure(document)
    text = str(repair_document(file.text, MusicXMLScore(document), SAFE)[0].text)
    after = _by_measure(Document(text))
    rounded = [place for place, rules in before.items() if "duration-rounded" in rules]
    alone = [place for place in rounded if not before[place] & {"duration-mismatch", "invalid-value"}]
    still = [place for place in rounded if "duration-rounded" in after.get(place, ())]
    # Ties, slurs and the like have nothing to do with rounding, but count here all the same.
    unclean = [place for place in alone if place in after]
    figures = Counter(
        {
            "Scores": 1,
            "Scores changed": text != file.text,
            "Measures with rounded durations": len(rounded),
            "… that still have one": len(still),
            "… with no other wrong duration": len(alone),
            "… … that are wholly clean": len(alone) - len(unclean),
            "Clean measures that got a finding": len(after.keys() - before.keys()),
        }
    )
    if text != file.text:
        old, new = file.form.encode(file.text), file.form.encode(text)
        roots = [etree.fromstring(data) for data in (old, new)]
        again, _ = repair_document(text, MusicXMLScore(Document(text)), SAFE)
        figures["Scores with a changed written note"] = _written_notes(roots[0]) != _written_notes(roots[1])
        figures["Valid scores made invalid"] = whole_schema()(roots[0]) and not whole_schema()(roots[1])
        figures["Scores that a second run changes"] = str(again.text) != text
        if partitura:
            figures["Scores that partitura no longer loads"] = not _loads_in_partitura(
                new
            ) and _loads_in_partitura(old)
    return figures, [
        f"{path.stem} {place[1]} {sorted(after[place])}" for place in dict.fromkeys(still + unclean)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument(
        "--partitura", action="store_true", help="also load each repaired score with partitura"
    )
    parser.add_argument(
        "--misses", action="store_true", help="list the rounded measures that are not clean after"
    )
    arguments = parser.parse_args()
    totals: Counter[str] = Counter()
    results = for_each(partial(measure, partitura=arguments.partitura), scores_in(*arguments.folders))
    for figures, _ in results:
        totals.update({name: int(number) for name, number in figures.items()})
    print_table(("Safe fixes", "Count"), totals.items())
    print("\n".join(miss for _, misses in results for miss in misses if arguments.misses))


if __name__ == "__main__":
    main()
