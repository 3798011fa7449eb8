import pytest
from lsprotocol import types
from pytest_lsp import client_capabilities

from tests.scores import score
from tests.server.editor import codes, started

pytestmark = pytest.mark.asyncio(loop_scope="session")

RIGHT = score("d4 1/4 C5:4:quarter")
AN_HOUR = 3_600_000


def vscode(options=None, configuration=None):
    return started(client_capabilities("visual-studio-code"), options, configuration)


async def checks_on_type(editor):
    document = await editor.open(RIGHT)
    document.replace("<duration>4", "<duration>6")
    # The hover waits for the check, so a push that is due has been sent before the round trips end.
    await document.hover(types.Position(0, 0))
    await editor.settle()
    await editor.settle()
    pushed = not document.pushed.empty()
    document.save()
    assert codes(await document.checked()) == ["duration-mismatch"]
    return pushed


async def test_with_no_settings_it_checks_while_typing():
    async with vscode() as editor:
        document = await editor.open(RIGHT)
        document.replace("<duration>4", "<duration>6")
        assert codes(await document.checked()) == ["duration-mismatch"]


async def test_configuration_lies_over_the_initialization_options():
    async with vscode({"run": "onSave", "debounceMs": 0}) as editor:
        assert not await checks_on_type(editor)
        await editor.configure({"run": None, "hoverPictures": True})
        assert not await checks_on_type(editor)
        await editor.configure({"run": "onType"})
        assert await checks_on_type(editor)
        await editor.configure({})
        assert not await checks_on_type(editor)


async def test_the_configuration_is_read_at_the_start_and_a_default_in_it_counts():
    async with vscode({"debounceMs": 0}, {"run": "onSave"}) as editor:
        assert not await checks_on_type(editor)
        await editor.configure({"run": "onType"})
        assert await checks_on_type(editor)


async def test_a_notice_about_other_settings_makes_the_server_ask_for_its_own(editor):
    editor.client.set_configuration({"run": "onSave"}, section="musicxml")
    await editor.push_settings({"xml": {"format": True}})
    assert not await checks_on_type(editor)
    await editor.configure(None)


@pytest.mark.parametrize(
    "settings", [{"run": "onSave"}, {"musicxml": {"run": "onSave"}}, {"musicxml-lsp": {"run": "onSave"}}]
)
async def test_a_client_may_push_its_settings(bare_editor, settings):
    await bare_editor.push_settings(settings)
    await bare_editor.push_settings({"xml": {"format": True}})
    assert not await checks_on_type(bare_editor)
    await bare_editor.push_settings({"musicxml": {}})
    assert await checks_on_type(bare_editor)


async def test_going_back_to_on_type_checks_unsaved_text(editor):
    await editor.configure({"run": "onSave"})
    document = await editor.open(RIGHT)
    document.replace("<duration>4", "<duration>6")
    await editor.configure(None)
    assert codes(await document.checked()) == ["duration-mismatch"]


async def test_saving_cuts_the_debounce_short_and_older_versions_are_dropped(editor):
    await editor.configure({"debounceMs": AN_HOUR})
    document = await editor.open(RIGHT)
    for old, new in ("45", "56"):
        document.replace(f"<duration>{old}", f"<duration>{new}")
        await editor.settle()
    document.save()
    pushed = await document.next_push()
    await editor.configure(None)
    assert (pushed.version, codes(pushed.diagnostics)) == (3, ["duration-mismatch"])


async def test_an_unusable_setting_is_named_once_and_the_others_count():
    settings = {"run": "always", "debounceMs": 0, "hoverPictures": "yes"}
    async with vscode(settings, settings) as editor:
        assert editor.shown == [
            'musicxml-lsp: The setting "run" must be "onType" or "onSave".',
            'musicxml-lsp: The setting "hoverPictures" must be true or false.',
        ]
        assert await checks_on_type(editor)


@pytest.mark.parametrize("value", [-1, "10", True])
async def test_an_unusable_debounce_is_named(editor, value):
    await editor.configure({"debounceMs": value})
    await editor.configure(None)
    assert editor.shown == ['musicxml-lsp: The setting "debounceMs" must be a number, 0 or more.']


async def test_letter_case_and_spaces_do_not_count_in_a_value():
    async with vscode({"run": " ONSAVE", "debounceMs": 0}) as editor:
        assert not await checks_on_type(editor)
        assert editor.shown == []
