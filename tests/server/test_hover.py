import asyncio
import re
import sys
from pathlib import Path

import pytest
import pytest_asyncio
from lsprotocol import types
from pytest_lsp import client_capabilities

from tests.scores import score
from tests.server.editor import PATIENCE, started

pytestmark = pytest.mark.asyncio(loop_scope="session")

WRONG = score("d4 2/4 C5:6:quarter D5:4:quarter")


async def first_hover(editor, text):
    document = await editor.open(text)
    return await document.hover(document.diagnostics[0].range.start)


async def test_a_hover_names_the_rule_does_the_arithmetic_and_explains(editor):
    document = await editor.open(WRONG)
    hover = await document.hover(document.range_of("6</duration>").start)
    assert hover.range == document.diagnostics[0].range
    assert hover.contents.kind == types.MarkupKind.Markdown
    assert (
        "**duration-mismatch**: 4 divisions a quarter × 1 for a quarter = **4**, but the duration is **6**."
        in hover.contents.value.split("\n\n")
    )
    assert re.findall(r"^\W*(Wrong|Right|Why|Exceptions)\b", hover.contents.value, re.M) == [
        "Wrong",
        "Right",
        "Why",
        "Exceptions",
    ]


async def test_the_finding_and_its_cause_lead_and_the_rule_is_set_apart(editor):
    own, rule = (await first_hover(editor, WRONG)).contents.value.split("\n\n---\n\n")[:2]
    assert "Likeliest fix" in own and "Wrong" not in own
    heading, *lines = filter(None, rule.splitlines())
    assert heading == "The rule **duration-mismatch**, in general:"
    assert all(line.startswith(">") for line in lines)


async def test_the_arithmetic_includes_the_tuplet(editor):
    hover = await first_hover(editor, score("d6 1/4 C5:2:eighth*3:2[ D5:5:eighth*3:2 E5:2:eighth*3:2]"))
    assert "× 2/3 for the tuplet = **2**, but the duration is **5**." in hover.contents.value


async def test_no_rule_is_named_away_from_its_finding(editor):
    document = await editor.open(WRONG)
    assert (
        "duration-mismatch" not in (await document.hover(document.range_of("<step>D").start)).contents.value
    )
    assert await document.hover(types.Position(9999, 9999)) is None


async def test_vs_code_is_not_told_the_message_that_it_already_shows(editor):
    document = await editor.open(WRONG)
    hover = await document.hover(document.diagnostics[0].range.start)
    assert document.diagnostics[0].message not in hover.contents.value


async def test_during_a_long_check_a_hover_says_what_is_known():
    command = (sys.executable, str(Path(__file__).with_name("slow_server.py")))
    async with started(client_capabilities("visual-studio-code"), command=command) as editor:
        document = await editor.open("")
        document.rewrite(score("d4 1/4 C5:6:quarter | {<!--Endless-->} C5:4:quarter | D5:8:quarter"))
        known, unknown = [
            await asyncio.wait_for(document.hover(document.range_of(f"<duration>{n}").start), PATIENCE)
            for n in (6, 8)
        ]
        assert "A quarter lasts 4 here" in known.contents.value
        assert unknown.contents.value.startswith("`<duration>`")
        assert document.pushed.empty()
        document.replace("Endless", "")
        assert len(await document.checked()) == 2


async def test_a_client_without_markdown_gets_plain_text(bare_editor):
    hover = await first_hover(bare_editor, WRONG)
    assert hover.contents.kind == types.MarkupKind.PlainText
    assert hover.contents.value.startswith("duration-mismatch: A quarter lasts 4 here")
    assert "<duration>6</duration>" in hover.contents.value
    assert not re.search(r"\*\*|`|\\", hover.contents.value)


@pytest_asyncio.fixture(scope="module", loop_scope="session")
async def markdown_editor():
    """It renders Markdown, but is not VS Code, so its hovers quote the message."""
    capabilities = client_capabilities("visual-studio-code")
    capabilities.general.markdown = None
    async with started(capabilities, {"hoverPictures": False}) as editor:
        yield editor


def with_type(value):
    escaped = value.replace("&", "&amp;").replace("<", "&lt;")
    return score("d4 1/4 C5:4:quarter").replace(">quarter<", f">{escaped}<")


MARKUP = {
    "![a](data:,b)": r"\!\[a\](data:,b)",
    "[a](command:b)": r"\[a\](command:b)",
    "<b>&amp;</b>": r"\<b\>\&amp;\</b\>",
    "**a** _b_ `c`": r"\*\*a\*\* \_b\_ \`c\`",
    "$(bug)": r"\$(bug)",
    "https://a.invalid": r"https\://a.invalid",
    "www.a.invalid": r"www\.a.invalid",
}


@pytest.mark.parametrize("value", MARKUP)
async def test_text_of_the_score_stays_text(markdown_editor, bare_editor, value):
    assert MARKUP[value] in (await first_hover(markdown_editor, with_type(value))).contents.value
    assert value in (await first_hover(bare_editor, with_type(value))).contents.value


async def test_text_of_the_score_starts_no_line_of_its_own(markdown_editor):
    hover = await first_hover(markdown_editor, with_type("a\n\n- Zebra"))
    assert [
        line.startswith("**invalid-value**") for line in hover.contents.value.split("\n") if "Zebra" in line
    ] == [True]


async def test_a_huge_value_gives_a_hover_that_vs_code_shows_whole(markdown_editor):
    hover = await first_hover(markdown_editor, with_type("*" * 200_000))
    assert len(hover.contents.value) < 100_000


async def test_a_hover_gives_the_likeliest_cause_with_its_reason(editor):
    part = "d4 2/4 C5:4:quarter D5:2:eighth{} E5:2:eighth | C5:8:half"
    text = score(part.format(".").replace("2:eighth.", "3:eighth."), part.format(""))
    hover = await first_hover(editor, text.replace('"P2"><part-name>Piano', '"P2"><part-name>*Viola*'))
    said = r"Likeliest fix \(9\d%\): \*\*Remove the dot of D5 on beat 2\.\*\* .*\\\*Viola\\\* has this"
    assert re.search(said, hover.contents.value)


async def test_where_nothing_decides_the_hover_says_so_and_no_fix_is_preferred(editor):
    text = score("d4 4/4 C5:4:quarter G4:4:quarter A5:4:quarter D4:4:quarter B4:4:quarter")
    document = await editor.open(text)
    assert "othing decides." in (await document.hover(document.diagnostics[0].range.start)).contents.value
    assert not any(action.is_preferred for action in await document.actions())
