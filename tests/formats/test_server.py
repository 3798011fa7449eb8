import pytest
from lsprotocol import types

from tests.engrave import pictures as p
from tests.formats.notation import duet, kern, mei
from tests.server.editor import codes, started
from tests.server.test_pictures import hover_text, own_server, picture


async def test_documents_are_checked_from_the_buffer_while_typing(tmp_path):
    async with started(types.ClientCapabilities(), {"debounceMs": 0}) as editor:
        note = '<note dur="2" pname="g" oct="4"/>'
        document = await editor.open(mei(f"<!-- 𝄞 -->4c {note}"), uri=(tmp_path / "a.mei").as_uri())
        assert codes(document.diagnostics) == ["measure-overflow"]
        assert document.diagnostics[0].range == document.range_of(note)
        first, *_, last = await document.actions()
        assert (first.title, last.title) == ("Make G4 on beat 2 a quarter", "Ignore measure-overflow here")

        document = await editor.open(kern("=1 2c+2c"), "humdrum", (tmp_path / "b.KRN").as_uri())
        (diagnostic,) = document.diagnostics
        assert (diagnostic.code, diagnostic.range.start) == ("chord-duplicate", types.Position(3, 3))
        assert diagnostic.related_information[0].location.range.start == types.Position(3, 0)

        document.replace("2c 2c", "2.c")
        assert codes(await document.checked()) == ["measure-overflow"]

        (tmp_path / "musicxml-lsp.toml").write_text('ignore = ["measure-overflow"]')
        document.save()
        assert await document.checked() == []
        assert await editor.reset() == []


async def test_a_wrong_value_has_a_hover_with_its_measure_and_a_fix(tmp_path):
    right = kern("=1,=1 4C,4.d 4D,. .,8e", 2)
    async with own_server() as editor:
        document = await editor.open(right.replace("4.d", "2d"), "kern", (tmp_path / "a.krn").as_uri())
        assert p.glyphs(await picture(document), p.RED) == ["E0A3"]
        assert "**measure-overflow**" in await hover_text(document)
        assert await document.hover(types.Position(0, 0)) is None

        fix, ignore = await document.actions()
        assert (fix.title, ignore.title) == ("Make D4 a dotted quarter (4.)", "Ignore measure-overflow here")
        document.apply(fix.edit)
        assert (document.text, await document.checked()) == (right, [])
        assert await editor.reset() == []


@pytest.mark.parametrize("only", [None, ["source.fixConfident"]], ids=["of one rule", "all confident"])
async def test_fix_all_undoes_each_slip(tmp_path, only):
    async with started(types.ClientCapabilities(), {"debounceMs": 0}) as editor:
        document = await editor.open(duet("4.", "2", "4.", "2", "4."), "kern", (tmp_path / "a.krn").as_uri())
        assert await document.actions(only=[types.CodeActionKind.SourceFixAll]) == []
        (action,) = [each for each in await document.actions(only=only) if " all " in each.title]
        document.apply(action.edit)
        assert (document.text, await document.checked()) == (duet(*["4."] * 5), [])
        assert await editor.reset() == []


async def test_only_the_last_of_many_quick_edits_counts(tmp_path):
    async with started(types.ClientCapabilities(), {"debounceMs": 0}) as editor:
        document = await editor.open(mei(*["2c"] * 200), uri=(tmp_path / "a.mei").as_uri())
        for _ in range(20):
            document.replace('dur="2"', 'dur="1"')
        assert codes(await document.checked()) == ["meter-mismatch"]
        assert document.diagnostics[0].message.startswith("Measure 1: From here on, 20 measures last")
        assert await editor.reset() == []
