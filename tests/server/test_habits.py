import pytest
from lsprotocol import types

from tests.scores import score
from tests.server.editor import codes

pytestmark = pytest.mark.asyncio(loop_scope="session")

WARNING, HINT = types.DiagnosticSeverity.Warning, types.DiagnosticSeverity.Hint


def ties(count):
    return score("d4 2/4 " + "C5:4:quarter~ C5:4:quarter |" * count + "C5:8:half +C5:8:half")


async def test_a_habit_is_one_problem_and_its_other_places_are_hints(editor):
    document = await editor.open(ties(8))
    assert [each.severity for each in document.diagnostics] == [WARNING, *[HINT] * 7, WARNING]
    assert document.diagnostics[0].message.endswith("… and 7 more like it")


async def test_one_quick_fix_at_any_place_repairs_them_all(editor):
    document = await editor.open(ties(8))
    first = (await document.actions(document.diagnostics[3].range))[0]
    assert (first.title, first.is_preferred) == ("Stop all 8 ties", True)
    document.apply((await document.resolve(first)).edit)
    assert codes(await document.checked()) == ["chord-duplicate"]


async def test_a_habit_does_not_crowd_out_other_findings(editor):
    document = await editor.open(ties(1100))
    assert [each.code for each in document.diagnostics if each.severity == WARNING] == [
        "tie-unpaired",
        "chord-duplicate",
    ]
