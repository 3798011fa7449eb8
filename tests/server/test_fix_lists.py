"""What the editor hears after a fix of many findings."""

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from tests.server.test_code_actions import FIX_ALL, ROUNDED, TWICE_WRONG, WRONG

pytestmark = pytest.mark.asyncio(loop_scope="session")


async def offered(document, title, only=None, trigger=None):
    actions = await document.actions(only=only and [only], trigger=trigger)
    (action,) = (each for each in actions if each.title.startswith(title))
    return action if action.edit else await document.resolve(action)


async def reported(editor, action):
    """Run an action's command, and return the lines that are logged."""
    params = types.ExecuteCommandParams(action.command.command, action.command.arguments)
    await editor.client.workspace_execute_command_async(params)
    return await heard(editor)


async def heard(editor):
    await editor.settle()
    logged = editor.logged
    editor.client.log_messages.clear()
    return "\n".join(logged).splitlines()


@pytest.mark.parametrize(("title", "only"), [("Fix all 2", None), ("Apply all", "source.fixConfident")])
async def test_each_fix_is_listed_with_its_measure(editor, bare_editor, title, only):
    for each in (editor, bare_editor):
        document = await each.open(TWICE_WRONG)
        action = await offered(document, title, only)
        assert action.command.command in each.initialized.capabilities.execute_command_provider.commands
        document.apply(action.edit)
        assert each.shown == each.logged == []
        head, counts, first, its_change, second, other_change = await reported(each, action)
        assert (head, counts) == (f"{document.uri}: Fixed 2 findings.", "2 duration-mismatch")
        assert first.startswith("Set the duration of C5 on beat 1 to 4 [duration-mismatch, ")
        assert second.startswith("Set the duration of D5 on beat 1 to 4 [duration-mismatch, ")
        assert its_change.startswith("  Measure 1") and other_change.startswith("  Measure 2")
        assert each.shown == ["musicxml-lsp: Fixed 2 findings. The log lists the changes."]


@pytest.mark.parametrize("trigger", types.CodeActionTriggerKind)
async def test_safe_rescaling_is_one_line_a_part_and_on_saving_is_only_logged(editor, trigger):
    document = await editor.open(ROUNDED)
    action = await offered(document, "Apply all", FIX_ALL, trigger)
    document.apply(action.edit)
    _, _, line = await reported(editor, action)
    assert line.endswith("the durations now follow the written notes in 1 measure [safe]")
    assert len(editor.shown) == (trigger is types.CodeActionTriggerKind.Invoked)


@pytest.mark.parametrize(
    "instead",
    [lambda d: None, lambda d: d.replace("<step>C", "<step>G"), lambda d: d.close()],
    ids=["nothing", "another edit", "closed"],
)
async def test_an_edit_that_was_not_applied_is_not_reported(editor, instead):
    document = await editor.open(TWICE_WRONG)
    action = await offered(document, "Fix all 2")
    instead(document)
    assert await reported(editor, action) == editor.shown == []


async def test_the_command_may_come_before_the_change_and_is_reported_once(editor):
    document = await editor.open(TWICE_WRONG)
    action = await offered(document, "Fix all 2")
    assert await reported(editor, action) == []
    document.apply(action.edit)
    assert (await heard(editor))[1] == "2 duration-mismatch"
    document.rewrite(document.text)
    assert await heard(editor) == []


async def test_an_editor_may_adapt_the_line_ends(editor):
    document = await editor.open(TWICE_WRONG)
    action = await offered(document, "Fix all 2")
    document.apply(action.edit)
    document.rewrite(document.text.replace("\n", "\r\n"))
    assert await reported(editor, action)


async def test_a_single_fix_has_no_list(editor):
    for text in (WRONG, ROUNDED):
        document = await editor.open(text)
        first, *_ = await document.actions()
        assert (await document.resolve(first)).command is None


async def test_the_text_of_a_score_stays_on_its_line_and_out_of_the_notice(editor):
    name = "[x](command:a)&#x9b;2J&#x202e;"
    before, _, rest = ROUNDED.partition("<part-name")
    after = rest[rest.index("</score-part>") :]
    document = await editor.open(f"{before}<part-name>{name}</part-name>{after}")
    action = await offered(document, "Apply all", FIX_ALL)
    document.apply(action.edit)
    _, _, line = await reported(editor, action)
    assert line.startswith('Part "[x](command:a)\\x9b2J\\u202e"')
    assert "[x]" not in "".join(editor.shown) + action.command.arguments[0]["summary"]


@pytest.mark.parametrize("arguments", [None, [], ["a"], [{"uri": 1}]])
async def test_the_command_refuses_other_arguments(editor, arguments):
    params = types.ExecuteCommandParams("musicxml.reportFixes", arguments)
    with pytest.raises(JsonRpcException, match="takes the argument"):
        await editor.client.workspace_execute_command_async(params)
