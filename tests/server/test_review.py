"""The requests behind the review panel."""

import re

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from tests.cli.test_check import mxl
from tests.engrave import pictures as p
from tests.engrave.test_changes import QUINTUPLET, ROUNDED
from tests.scores import rules, score
from tests.server.test_workspace import OPEN_BEAM, RIGHT, WRONG, write

pytestmark = pytest.mark.asyncio(loop_scope="session")

UNDECIDED = "C5:4:quarter G4:4:quarter A5:4:quarter"
TWO_FAULTS = score(f"d4 2/4 C5:8:half | {UNDECIDED} | C5:8:half | C5:8:half | D5:6:quarter E5:4:quarter")
HABIT = score("d4 2/4 " + " | ".join([OPEN_BEAM] * 8))


async def ask(asker, request, uri=None, **params):
    params["textDocument"] = {"uri": uri or getattr(asker, "uri", None)}
    return await asker.client.protocol.send_request_async(f"musicxml/review{request}", params)


async def confidences(asker, uri=None):
    found = {}
    while not found or None in found.values():
        ranked = [key for key in found if found[key] is not None]
        topics = (await ask(asker, "Topics", uri, ranked=ranked)).topics
        found = {each.key: found[each.key] if each.key in ranked else each.confidence for each in topics}
        if not topics:
            break
    return found


async def first_card(document, at=0, **params):
    key = list(await confidences(document))[at]
    return key, await ask(document, "Card", key=key, **params)


async def take(document, key, card, fix, **params):
    answer = await ask(document, "Edit", key=key, stamp=card.stamp, fix=fix, **params)
    assert answer.version == document.version
    ranges = [
        types.Range(*(types.Position(at.line, at.character) for at in (e.range.start, e.range.end)))
        for e in answer.edits
    ]
    edits = [types.TextEdit(where, edit.newText) for where, edit in zip(ranges, answer.edits, strict=True)]
    document.apply(types.WorkspaceEdit({document.uri: edits}))
    return answer.list


async def test_a_closed_score_has_the_topics_of_an_open_one(editor, tmp_path):
    write(
        tmp_path,
        {"a.mxl": mxl({"a.xml": TWO_FAULTS}), "b.xml": RIGHT, "c.krn": "**kern\n*-\n", "d.mxl": b"PK"},
    )
    found = await ask(editor, "Scores", folder=tmp_path.as_uri())
    assert [uri.rpartition("/")[2] for uri in found.uris] == ["a.mxl", "b.xml", "d.mxl"]
    closed, *others = [await confidences(editor, uri) for uri in found.uris]
    assert others == [{}, {}]
    assert closed == pytest.approx(await confidences(await editor.open(TWO_FAULTS)), abs=0.001)
    undecided, sure = closed.values()
    assert undecided < 0.9 < sure


async def test_a_card_has_the_measure_among_its_neighbours_and_each_fix_engraved(editor):
    rests = "d4 2/4 " + " | ".join(["r:8:half"] * 5)
    faulty = "d4 2/4 C5:8:half | C5:8:half | D5:6:quarter E5:4:quarter | C5:8:half | C5:8:half"
    _, card = await first_card(await editor.open(score(faulty, rests)))
    assert (card.place, card.measure.marked) == ("Measure 3, part P1", ["note-0-2-0"])
    drawn = {group.get("id")[:8] for group in p.find(card.measure.svg, "g", "starts-with(@id, 'note-')")}
    assert drawn == {f"note-{part}-{measure}" for part in (0, 1) for measure in (1, 2, 3)}
    first = card.fixes[0]
    assert (first.title, first.confident) == ("Set the duration of D5 on beat 1 to 4", True)
    assert first.reason and first.confidence.endswith("%")
    assert first.measure.marked == ["note-0-2-0"] and 'id="note-0-2-0"' in first.measure.svg
    sounds = card.measure.written, card.measure.timed, first.measure.sound
    assert [round(sound.tones[1].at * 1.5, 2) for sound in sounds] == [1, 1.5, 1]


async def test_the_rhythm_of_a_measure_comes_before_its_other_findings(editor):
    document = await editor.open(
        score(f'd4 2/4 C5:8:half | {UNDECIDED}{{<notations><slur type="stop"/></notations>}}')
    )
    _, card = await first_card(document)
    assert [[finding.rule for finding in point] for point in card.points] == [
        ["measure-overflow"],
        ["spanner-unpaired"],
    ]
    _, second = await first_card(document, point=1)
    assert all("slur" in fix.title for fix in second.fixes) and second.measure.marked[0].startswith("sign-")


@pytest.mark.parametrize(
    "text",
    [WRONG, HABIT, WRONG.replace("</type>", "</typ>", 1), RIGHT.replace('<part id="P1', '<part id="P9')],
    ids=["a measure", "a habit", "broken XML", "outside the measures"],
)
async def test_taking_the_first_fix_settles_the_topic(editor, text):
    document = await editor.open(text)
    key, card = await first_card(document)
    assert card.fixes[0].xml
    await take(document, key, card, card.fixes[0].title)
    assert rules(text)[0] not in rules(document.text)
    assert await ask(document, "Card", key=key) is None or "typ>" in text


@pytest.mark.parametrize(
    ("text", "title"), [(WRONG, "duration-mismatch here"), (HABIT, "spanner-unpaired in the whole score")]
)
async def test_ignoring_adds_one_comment(editor, text, title):
    document = await editor.open(text)
    key, card = await first_card(document)
    assert card.ignore == f"Ignore {title}"
    await take(document, key, card, None)
    assert (rules(document.text), document.text.count("<!--")) == ([], 1)


async def test_the_confident_fixes_of_one_rule_are_taken_at_once(editor):
    wrong = "D5:6:quarter E5:4:quarter"
    document = await editor.open(score(f"d4 2/4 {wrong} | C5:8:half +C5:8:half | {wrong}"))
    assert (await first_card(document, 1))[1].alike is None
    key, card = await first_card(document)
    await take(document, key, card, None, rule=card.alike)
    assert rules(document.text) == ["chord-duplicate"]


async def test_a_fix_is_refused_once_its_measure_has_changed(editor):
    document = await editor.open(TWO_FAULTS)
    key, card = await first_card(document, 1)
    document.replace("<step>E", "<step>F")
    assert (await first_card(document, 1))[1].fixes[0].title == card.fixes[0].title
    for fix in (card.fixes[0].title, None):
        with pytest.raises(JsonRpcException, match="has changed"):
            await take(document, key, card, fix)


async def test_a_fix_lands_in_its_place_after_a_change_elsewhere(editor):
    document = await editor.open(TWO_FAULTS)
    key, card = await first_card(document, 1)
    document.replace("<note>", "<!-- 𝄞\n\n--><note>")
    await take(document, key, card, card.fixes[0].title)
    assert rules(document.text) == ["measure-overflow"]


async def test_after_a_safe_fix_the_measure_sounds_as_written(editor):
    _, card = await first_card(await editor.open(ROUNDED), -1)
    assert (card.place, card.fixes[0].confidence) == ("Measure 3", "safe")
    sounds = card.measure.written, card.fixes[0].measure.sound, card.measure.timed
    written, fixed, timed = ([tone.at for tone in sound.tones] for sound in sounds)
    assert written == fixed != timed


async def test_an_ignored_habit_does_not_come_back_under_its_other_rule(editor):
    document = await editor.open(score("d48 1/4 " + " | ".join([QUINTUPLET] * 6)))
    key, card = await first_card(document)
    await take(document, key, card, None)
    assert rules(document.text) == []
    assert card.ignore == "Ignore divisions-too-coarse, duration-rounded in the whole score"


async def test_taking_all_of_a_rule_leaves_the_skipped_measures_alone(editor):
    wrong, right = "D5:6:quarter E5:4:quarter", "D5:4:quarter E5:4:quarter"
    document = await editor.open(score(f"d4 2/4 {wrong} | {wrong} | {right} | {wrong}"))
    skipped = list(await confidences(document))[1]
    key, card = await first_card(document)
    made = await take(document, key, card, None, rule=card.alike, skipped=[skipped])
    assert made.summary == "Fixed 2 findings."
    assert re.findall(r"Measure (\d)", "".join(made.lines)) == ["1", "4"]
    assert document.text == score(f"d4 2/4 {right} | {wrong} | {right} | {right}")


async def test_taking_all_of_a_rule_leaves_a_skipped_habit_alone(editor):
    mistimed = "D5:8:half +F5:4:half"
    document = await editor.open(score(f"d4 2/4 {' | '.join([mistimed] * 6)} | D5:6:quarter E5:4:quarter"))
    habit, _ = await confidences(document)
    key, card = await first_card(document, 1)
    await take(document, key, card, None, rule=card.alike, skipped=[habit])
    assert card.alike == "duration-mismatch"
    assert list(await confidences(document)) == [habit]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.mxl", b"PK\3\4 and no more", "corrupt"),
        ("a.musicxml", "", "empty"),
        ("a.musicxml", "<a/>", "root"),
    ],
)
async def test_a_score_that_cannot_be_read_says_why(editor, tmp_path, name, content, cause):
    write(tmp_path, {name: content})
    assert cause in (await ask(editor, "Topics", (tmp_path / name).as_uri())).refusal
    if isinstance(content, str):
        assert cause in (await ask(await editor.open(content), "Topics")).refusal


async def test_the_card_of_a_closed_score_follows_its_file(editor, tmp_path):
    write(tmp_path, {"a.xml": WRONG.replace("\n", "\r").encode()})
    (key,) = await confidences(editor, uri := (path := tmp_path / "a.xml").as_uri())
    card = await ask(editor, "Card", uri, key=key)
    assert card.stamp == (await first_card(await editor.open(WRONG)))[1].stamp
    write(tmp_path, {"a.xml": RIGHT})
    assert await ask(editor, "Card", uri, key=key) is None
    path.unlink()
    assert await ask(editor, "Card", uri, key=key) is None
    assert "no longer there" in (await ask(editor, "Topics", uri)).refusal
