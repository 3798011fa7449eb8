"""Draws random cards of recognised scores beside their scans, on sheets for a person to judge.

Each card has the printed system with its frame, and below it the notes that the score has in that measure.
"""

import argparse
import random
from base64 import b64decode
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from io import BytesIO
from itertools import islice
from pathlib import Path

from PIL import Image, ImageDraw

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.scans import scan_of
from musicxml_lsp.rules.registry import DEFAULT
from musicxml_lsp.scan.scan import ScanReader
from musicxml_lsp.scan.views import view_of
from musicxml_lsp.scan.written import written
from musicxml_lsp.source.disk.files import load

TUNED_ON = ("op12_2", "op12_3", "op13_2")
_WIDTH, _HEIGHT, _ON_A_SHEET = 1000, 330, 10


def _notes(document: Document, slot: Slot) -> str:
    notes = document.score.content(slot).notes
    return " ".join(
        f"{'+' * note.chord}{note.pitch or '-'}".replace("♯", "#").replace("♭", "b") for note in notes
    )


def _cards(reader: ScanReader, scan: Path, path: Path, count: int) -> Iterator[Image.Image]:
    document = Document(load(path).text, Settings(DEFAULT | {"rhythm-unlikely"}))
    slots = list(dict.fromkeys(each.slot for each in locate(document) if each.slot))
    score, pages = written(document.score), reader.read(scan_of(path, [str(scan)]))
    placements = reader.place(score, pages, {})
    print(scan.stem, dict(Counter(each.certainty.value for each in placements)))
    for slot in random.Random(scan.stem).sample(slots, count):
        view = view_of(pages, placements[slot.index], score, None)
        address = reader.picture(pages[view.page].sheet, pages[view.page].skew, view.box).address
        picture = Image.open(BytesIO(b64decode(address.partition(",")[2]))).convert("RGB")
        picture.thumbnail((_WIDTH, _HEIGHT - 80))
        card = Image.new("RGB", (_WIDTH, _HEIGHT), "white")
        card.paste(picture)
        draw = ImageDraw.Draw(card)
        if view.frame:
            draw.rectangle(
                [edge * size for edge, size in zip(view.frame, picture.size * 2, strict=True)],
                outline="red",
                width=2,
            )
        draw.text(
            (0, _HEIGHT - 78), f"{scan.stem}\nmeasure {slot.number}\n{view.caption}", "blue", font_size=15
        )
        column = (_notes(document, part.slots[slot.index]) for part in document.score.parts)
        draw.text((200, _HEIGHT - 80), "\n".join(column), "blue", font_size=16, spacing=2)
        yield card


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("folder", type=Path, help="where the sheets go")
    parser.add_argument("--cards", type=int, default=20, help="from each scan that was not tuned on")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    with closing(ScanReader()) as reader:
        for scan in sorted((arguments.corpus / "scans").glob("*.pdf")):
            if scan.stem.endswith(TUNED_ON):
                continue
            cards = _cards(reader, scan, arguments.corpus / "omr" / f"{scan.stem}.mxl", arguments.cards)
            for number, some in enumerate(iter(lambda cards=cards: list(islice(cards, _ON_A_SHEET)), [])):
                sheet = Image.new("RGB", (2 * _WIDTH, _ON_A_SHEET // 2 * _HEIGHT), "white")
                for at, card in enumerate(some):
                    sheet.paste(card, (at % 2 * _WIDTH, at // 2 * _HEIGHT))
                sheet.save(arguments.folder / f"{scan.stem}-{number}.png")


if __name__ == "__main__":
    main()
