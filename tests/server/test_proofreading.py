"""The requests behind proofreading, and behind the scan of a card or of the preview."""

import pytest

from tests.rules.test_rhythm_unlikely import PADDED, RIGHT, piece
from tests.scan.printing import encoded, printed, tune
from tests.scores import score
from tests.server.test_review import ask, take

pytestmark = pytest.mark.asyncio(loop_scope="session")

LOOSE_BEAM = 'C5:2:eighth{<beam number="1">begin</beam>} D5:2:eighth'
SUSPECT = {"proofreading": "suspect"}


async def due(asker, uri=None, order="suspect", approved=()):
    topics = (await ask(asker, "Topics", uri, proofreading=order, approved=list(approved))).topics
    return [each.key for each in sorted(topics, key=lambda each: -each.confidence)]


def on_disk(folder, text):
    (path := folder / "a.musicxml").write_text(text)
    return path.as_uri()


async def test_a_misread_measure_comes_before_a_loose_beam_and_opens_with_its_notes(editor):
    beamed = "E5:4:quarter G5:4:quarter"
    document = await editor.open(
        piece(
            RIGHT,
            f"{LOOSE_BEAM} {beamed} C5:4:quarter",
            RIGHT,
            f"{LOOSE_BEAM} {beamed} r:2:eighth r:2:eighth",
        )
    )
    first, second = await due(document)
    assert (first, second) == ("measure P1 3 4", "measure P1 1 2")
    card = await ask(document, "Card", key=first, **SUSPECT)
    assert [point[0].rule for point in card.points] == ["rhythm-unlikely", "spanner-unpaired"]


async def test_a_measure_keeps_its_card_once_its_fix_is_taken(editor):
    document = await editor.open(piece(RIGHT, RIGHT, PADDED, RIGHT))
    assert (await ask(document, "Topics")).topics == []
    [key] = await due(document)
    card = await ask(document, "Card", key=key, **SUSPECT)
    await take(document, key, card, card.fixes[0].title, **SUSPECT)
    assert (document.text, await due(document)) == (piece(RIGHT, RIGHT, RIGHT, RIGHT), [])
    card = await ask(document, "Card", key=key, **SUSPECT)
    assert (card.place, card.points, "<svg" in card.measure.svg) == ("Measure 3", [], True)


async def test_an_approval_follows_its_measure_until_the_notes_change(editor, tmp_path):
    uri = on_disk(tmp_path, piece(RIGHT, PADDED, RIGHT))
    approved = [(await ask(editor, "Card", uri, key="measure P1 1 2", **SUSPECT)).at.landmark, "{"]
    assert await due(editor, uri, approved=approved) == []
    assert await due(editor, uri, "all", approved) == ["measure P1 0 1", "measure P1 2 3"]
    on_disk(tmp_path, piece(RIGHT, RIGHT, PADDED, RIGHT))
    assert await due(editor, uri, approved=approved) == []
    on_disk(tmp_path, piece(RIGHT, PADDED.replace("G5", "A5"), RIGHT))
    assert await due(editor, uri, approved=approved) == ["measure P1 1 2"]


async def test_taking_all_fixes_of_a_rule_leaves_an_approved_measure_alone(editor):
    wrong, right = (f"C5:4:quarter D5:{duration}:quarter" for duration in (6, 4))
    document = await editor.open(score(f"d4 2/4 {wrong} | C5:8:half | {wrong}"))
    first, last = [await ask(document, "Card", key=key, **SUSPECT) for key in await due(document)]
    await take(
        document,
        "measure P1 2 3",
        last,
        "",
        rule="duration-mismatch",
        approved=[first.at.landmark],
        **SUSPECT,
    )
    assert document.text == score(f"d4 2/4 {wrong} | C5:8:half | {right}")


async def test_all_measures_come_in_the_order_of_reading(editor):
    document = await editor.open(score(*[f"d4 4/4 {RIGHT} | {RIGHT}"] * 2))
    assert await due(document, order="all") == [
        f"measure P{part} {at} {at + 1}" for at in (0, 1) for part in (1, 2)
    ]


async def test_the_scan_is_found_shown_corrected_and_followed_on_disk(editor, tmp_path):
    uri = on_disk(tmp_path, encoded(music := tune(9)))

    async def view(measure, **params):
        params |= {"textDocument": {"uri": uri}, "measure": measure}
        return await editor.client.protocol.send_request_async("musicxml/scanView", params)

    assert (await view(0), await ask(editor, "Sources", uri)) == (None, [])
    printed(music, [4, 5]).save(tmp_path / "a.pdf")
    assert await ask(editor, "Sources", uri) == ["scan"]
    sixth, eighth = await view(5), await view(7)
    assert (sixth.caption, sixth.picture.address[:15]) == ("Page 1 of 1, system 2", "data:image/png;")
    click = {"page": 0, "across": 5000, "down": 4800}
    corrections = (await view(5, click=click)).corrections
    seventh = await view(6, corrections=corrections, shown=sixth.key)
    assert (seventh.frame, seventh.picture) == (eighth.frame, None)

    (tmp_path / "a.pdf").write_bytes(b"%PDF-1.4")
    assert (await view(5)).problem == "a.pdf is damaged, and cannot be read as a PDF."
