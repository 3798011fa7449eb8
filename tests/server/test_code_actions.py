import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from tests.scores import score
from tests.server.editor import span

pytestmark = pytest.mark.asyncio(loop_scope="session")

RIGHT = score("d4 2/4 C5:4:quarter D5:4:quarter")
WRONG = score("d4 2/4 C5:6:quarter D5:4:quarter")
TWICE_WRONG = score("d4 1/4 C5:6:quarter | D5:7:quarter")
ROUNDED = score("d4 1/4 C5:1:eighth*3:2[ D5:1:eighth*3:2 E5:2:eighth*3:2] | F5:4:quarter")
EXACT = score("d12 1/4 C5:4:eighth*3:2[ D5:4:eighth*3:2 E5:4:eighth*3:2] | F5:12:quarter")
FIX_ALL = types.CodeActionKind.SourceFixAll


async def test_the_first_fix_is_preferred_and_clears_the_finding(editor):
    document = await editor.open(WRONG)
    actions = await document.actions()
    assert [(a.title, a.kind, bool(a.is_preferred)) for a in actions] == [
        ("Set the duration of C5 on beat 1 to 4", "quickfix", True),
        ("Add a dot to C5 on beat 1", "quickfix", False),
        ("Ignore duration-mismatch here", "quickfix", False),
    ]
    assert list(actions[0].diagnostics) == document.diagnostics
    document.apply(actions[0].edit)
    assert document.text == RIGHT
    assert await document.checked() == []


async def test_the_fix_that_makes_the_measure_add_up_comes_first(editor):
    document = await editor.open(score("d4 2/4 C5:6:quarter D5:2:eighth"))
    first, *_ = await document.actions()
    assert (first.title, first.is_preferred) == ("Add a dot to C5 on beat 1", True)
    document.apply(first.edit)
    assert document.text == score("d4 2/4 C5:6:quarter. D5:2:eighth")


async def test_an_edit_carries_the_version_for_a_client_that_takes_one(editor, bare_editor):
    document = await editor.open(RIGHT)
    document.rewrite(WRONG)
    await document.checked()
    edit = (await document.actions())[0].edit
    assert (edit.changes, edit.document_changes[0].text_document.version) == (None, 2)
    document = await bare_editor.open(WRONG)
    edit = (await document.actions())[0].edit
    assert (list(edit.changes), edit.document_changes) == ([document.uri], None)


async def test_a_fix_that_reaches_far_is_worked_out_on_resolving(editor):
    document = await editor.open(ROUNDED)
    first, *_ = await document.actions()
    assert (first.edit, first.is_preferred) == (None, True)
    document.apply((await document.resolve(first)).edit)
    assert document.text == EXACT
    assert await document.checked() == []


async def test_a_client_that_cannot_resolve_gets_every_edit_inline(bare_editor):
    document = await bare_editor.open(ROUNDED)
    actions = await document.actions()
    assert all(action.edit for action in actions)
    assert actions[0].is_preferred
    document.apply(actions[0].edit)
    assert document.text == EXACT


@pytest.mark.parametrize(
    ("rule", "text"),
    [
        ("divisions-missing", score("2/4 C5:4:quarter D5:2:eighth E5:2:eighth")),
        (
            "divisions-mismatch",
            score("d2 2/4 C5:4:quarter D5:2:eighth E5:2:eighth | C5:4:quarter D5:4:quarter"),
        ),
        ("divisions-too-coarse", ROUNDED),
    ],
    ids=["missing", "mismatch", "too-coarse"],
)
async def test_the_first_fix_clears_a_fault_in_the_divisions(editor, rule, text):
    document = await editor.open(text)
    assert document.diagnostics[0].code == rule
    first, *_ = await document.actions()
    document.apply((await document.resolve(first)).edit)
    assert await document.checked() == []


@pytest.mark.parametrize(
    "since", [lambda d: d.replace("<step>C", "<step>G"), lambda d: d.close()], ids=["edit", "close"]
)
async def test_a_stale_fix_is_refused(editor, since):
    document = await editor.open(ROUNDED)
    first, *_ = await document.actions()
    since(document)
    with pytest.raises(JsonRpcException) as refusal:
        await document.resolve(first)
    assert refusal.value.code == types.LSPErrorCodes.ContentModified
    await editor.settle()
    assert editor.shown == []


async def test_fix_all_of_a_rule_follows_the_fixes_and_takes_each_first_fix(editor, bare_editor):
    for each in (editor, bare_editor):
        document = await each.open(TWICE_WRONG)
        *_, last, _ignore = await document.actions()
        assert (last.title, bool(last.is_preferred)) == ("Fix all 2 duration-mismatch findings", False)
        document.apply((await document.resolve(last) if each is editor else last).edit)
        assert document.text == score("d4 1/4 C5:4:quarter | D5:4:quarter")


@pytest.mark.parametrize("kind", [FIX_ALL, types.CodeActionKind.Source])
async def test_source_fix_all_applies_the_safe_fixes_alone(editor, kind):
    document = await editor.open(
        score("d4 1/4 C5:1:eighth*3:2[ D5:1:eighth*3:2 E5:2:eighth*3:2] | F5:4:half")
    )
    (action,) = await document.actions(span(document.text, 0, 0), only=[kind])
    assert action.kind == FIX_ALL
    document.apply((await document.resolve(action)).edit)
    assert document.text == EXACT.replace(">quarter<", ">half<")


async def test_source_fix_all_is_not_offered_without_a_safe_fix(editor, bare_editor):
    for each in (editor, bare_editor):
        document = await each.open(WRONG)
        assert await document.actions(only=[FIX_ALL]) == []


async def test_only_the_kinds_asked_for_are_offered(editor):
    document = await editor.open(ROUNDED)
    assert {action.kind for action in await document.actions()} == {"quickfix"}
    assert await document.actions(only=[types.CodeActionKind.Refactor]) == []


async def test_a_cursor_beside_the_finding_gets_the_fixes_of_the_diagnostics_it_sends(editor):
    document = await editor.open(WRONG)
    start = document.range_of("<note>").start
    cursor = types.Range(start, start)
    assert await document.actions(cursor) == []
    assert await document.actions(cursor, diagnostics=document.diagnostics) == await document.actions()


async def test_the_confident_fixes_of_all_rules_are_applied_at_once_and_only_on_request(editor):
    undecided = "C5:4:quarter G4:4:quarter A5:4:quarter"
    document = await editor.open(
        score(f"d4 2/4 C5:6:quarter D5:4:quarter | C5:8:half{{<stem>upp</stem>}} | {undecided}")
    )
    assert await document.actions(only=["source"]) == []
    (action,) = await document.actions(only=["source.fixConfident"])
    document.apply((await document.resolve(action)).edit)
    assert [each.code for each in await document.checked()] == ["measure-overflow"]
