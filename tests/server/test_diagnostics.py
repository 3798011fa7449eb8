import itertools
import re

import pytest
from lsprotocol import types

from tests.scores import score
from tests.server.editor import codes, span

pytestmark = pytest.mark.asyncio(loop_scope="session")

RIGHT = score("d4 2/4 C5:4:quarter D5:4:quarter")
WRONG = score("d4 2/4 C5:6:quarter D5:4:quarter")


async def test_opening_marks_the_element_and_points_to_the_related_one(editor):
    document = await editor.open(WRONG)
    (diagnostic,) = document.diagnostics
    assert diagnostic.code == "duration-mismatch"
    assert diagnostic.source == "musicxml-lsp"
    assert diagnostic.severity == types.DiagnosticSeverity.Error
    assert (
        diagnostic.message == "Measure 1: A quarter lasts 4 here, but this duration is 6 (a dotted quarter)."
    )
    assert diagnostic.range == document.range_of("<duration>6</duration>")
    (related,) = diagnostic.related_information
    assert related.location == types.Location(document.uri, document.range_of("<type>quarter</type>"))


async def test_a_warning_keeps_its_severity(editor):
    document = await editor.open(score("d4 1/4 C5:4:quarter +C5:4:quarter"))
    assert [(d.code, d.severity) for d in document.diagnostics] == [
        ("chord-duplicate", types.DiagnosticSeverity.Warning)
    ]


async def test_an_incremental_change_adds_and_clears_a_finding(editor):
    document = await editor.open(RIGHT)
    assert document.diagnostics == []
    document.replace("<duration>4", "<duration>6")
    assert codes(await document.checked()) == ["duration-mismatch"]
    document.replace("<duration>6", "<duration>4")
    assert await document.checked() == []


async def test_a_full_change_adds_and_clears_a_finding(editor):
    document = await editor.open(RIGHT)
    document.rewrite(WRONG)
    assert codes(await document.checked()) == ["duration-mismatch"]
    document.rewrite(RIGHT)
    assert await document.checked() == []


async def test_the_edits_of_one_change_apply_in_turn(editor):
    document = await editor.open(RIGHT)
    part, digit = RIGHT.index("<part "), RIGHT.index("4</duration>")
    document.edit((part, part, "\n\n"), (digit + 2, digit + 3, "6"))
    assert [d.range for d in await document.checked()] == [document.range_of("<duration>6</duration>")]


@pytest.mark.parametrize("text", [RIGHT, WRONG], ids=["clean", "flagged"])
async def test_an_unchanged_list_is_pushed_with_the_new_version(editor, text):
    document = await editor.open(text)
    document.replace("<step>D", "<step>E")
    pushed = await document.next_push()
    assert (pushed.version, list(pushed.diagnostics)) == (2, document.diagnostics)


async def test_saving_pushes_again(editor):
    document = await editor.open(WRONG)
    document.save()
    pushed = await document.next_push()
    assert (pushed.version, codes(pushed.diagnostics)) == (1, ["duration-mismatch"])


async def test_closing_clears_and_nothing_follows(editor):
    document = await editor.open(WRONG)
    document.replace("<step>D", "<step>E")
    document.close()
    while (pushed := await document.next_push()).version is not None:
        pass
    assert not pushed.diagnostics
    assert await document.hover(document.diagnostics[0].range.start) is None
    await editor.settle()
    assert document.pushed.empty()


async def test_documents_are_kept_apart(editor):
    first, second = await editor.open(WRONG), await editor.open(WRONG)
    first.replace("<duration>6", "<duration>4")
    second.save()
    assert (await first.checked(), codes(await second.checked())) == ([], ["duration-mismatch"])


async def test_diagnostics_are_pushed_and_not_offered_for_pulling(editor):
    capabilities = editor.initialized.capabilities
    assert capabilities.diagnostic_provider is None
    assert capabilities.text_document_sync.change == types.TextDocumentSyncKind.Incremental


@pytest.mark.parametrize(
    "text",
    ["<project><measure><note/></measure></project>", "<project><broken", "<!-- <score-partwise> --><a/>"],
)
async def test_other_xml_gets_nothing(editor, text):
    document = await editor.open(text, language="musicxml")
    assert document.diagnostics == []
    assert await document.hover(types.Position(0, 1)) is None
    assert await document.actions(span(text, 0, len(text))) == []


async def test_the_root_element_decides_whatever_the_language(editor):
    document = await editor.open(WRONG, language="plaintext")
    assert codes(document.diagnostics) == ["duration-mismatch"]
    document.rewrite(WRONG.replace("score-partwise", "opus"))
    assert await document.checked() == []
    document.rewrite(WRONG)
    assert codes(await document.checked()) == ["duration-mismatch"]


async def test_half_typed_xml_gives_one_finding_once_saved_and_other_measures_keep_theirs(editor):
    document = await editor.open(score("d4 1/4 C5:6:quarter | D5:4:quarter | E5:7:quarter"))
    first, last = document.diagnostics
    at = document.text.index("<note><pitch><step>D")
    for typed, key in enumerate('<print new-page="yes"/'):
        document.edit((at + typed, at + typed, key))
        assert await document.checked() == [first, last]
    document.save()
    before, broken, after = await document.checked()
    assert (before, broken.code, after) == (first, "xml-syntax", last)
    document.replace('"yes"/', '"yes"/>')
    assert await document.checked() == [first, last]


@pytest.mark.parametrize("text", ["", " \n", "\0", "\ud800", "<", "\ufeff"], ids=ascii)
async def test_text_with_no_root_is_quiet_and_can_become_a_score(editor, text):
    document = await editor.open(text)
    assert document.diagnostics == []
    document.edit((0, len(text), WRONG))
    assert codes(await document.checked()) == ["duration-mismatch"]


@pytest.mark.parametrize("place", ["Piano", "<step>C", "<part "], ids=["header", "measure", "frame"])
@pytest.mark.parametrize("junk", ["\0", "\ud800", "\udfff", "\uffff", "\x0c", "&nothing;"], ids=ascii)
async def test_what_xml_forbids_is_a_syntax_finding(editor, place, junk):
    document = await editor.open(RIGHT.replace(place, junk + place))
    assert codes(document.diagnostics) == ["xml-syntax"]
    hover = await document.hover(document.diagnostics[0].range.start)
    assert "xml-syntax" in hover.contents.value
    document.replace(junk, "")
    assert await document.checked() == []


async def test_nesting_past_the_limit_is_a_finding(editor):
    document = await editor.open(RIGHT.replace("<note>", "<a>" * 5000 + "</a>" * 5000 + "<note>", 1))
    (diagnostic,) = document.diagnostics
    assert "200" in diagnostic.message


async def test_past_the_cap_a_notice_counts_all_and_those_near_the_edit_are_shown(editor):
    document = await editor.open(
        score("d4 3/4 " + "C5:4:quarter C5:4:quarter C5:6:quarter | " * 1100 + "D5:8:half C5:06:quarter")
    )
    notice, *shown = document.diagnostics
    assert notice.severity == types.DiagnosticSeverity.Information
    assert notice.message == "Only the 1,000 findings nearest to the last edit are shown, of 1,101."
    assert codes(shown) == ["duration-mismatch"] * 1000
    last = document.range_of("<duration>06</duration>")
    assert shown[-1].range != last
    document.replace("<step>D", "<step>E")
    assert (await document.checked())[-1].range == last
    (told,) = editor.shown
    assert "musicxml-lsp check" in told


async def test_among_several_parts_a_message_names_its_own(editor):
    text = score(*["d4 1/4 C5:4:quarter | C5:6:quarter"] * 3).replace(">Piano<", ">Viola<", 1)
    places = [diagnostic.message.partition(":")[0] for diagnostic in (await editor.open(text)).diagnostics]
    assert places == ["Measure 2, Viola", "Measure 2, part P2", "Measure 2, part P3"]


def long_score(shorthand):
    """Over a megabyte, and no two of its notes are equal."""
    lyrics = itertools.count()
    return re.sub("</note>", lambda _: f"<lyric><text>{next(lyrics)}</text></lyric></note>", score(shorthand))


async def test_a_long_score_shows_its_first_findings_before_its_last(editor):
    wrong, right = "C5:4:quarter C5:6:quarter | ", "C5:4:quarter C5:4:quarter | "
    document = await editor.open(long_score("d4 2/4 " + wrong + right * 3000 + wrong + "D5:8:half"))
    early = document.diagnostics
    assert codes(early) == ["duration-mismatch"]
    first, last = await document.checked()
    assert (first, last.code) == (early[0], "duration-mismatch")


async def test_the_measures_under_a_wrong_meter_are_not_shown_early(editor):
    document = await editor.open(long_score("d4 2/4 " + "C5:4:quarter C5:8:half | " * 3000 + "D5:12:half."))
    assert codes(document.diagnostics) == ["meter-mismatch"]
