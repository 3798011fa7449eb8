import assert from "node:assert/strict";
import { test } from "node:test";
import { inEditor, screenshot } from "./harness";
import { Preview } from "./harness/pictures";
import { ReviewPanel } from "./harness/review";
import { Writer } from "./harness/writer";
import { RIGHT_DURATION, WRONG_DURATION, WRONG_LINE } from "./scores";

const FILE = "tune.musicxml";
const SAVE = "ControlOrMeta+S";

test("after a click in the preview, keys play, edit, undo and save from there", async (t) => {
  await inEditor(t, { files: { [FILE]: RIGHT_DURATION } }, async (editor) => {
    const [preview, writer] = [await Preview.open(editor), new Writer(editor)];
    await preview.note(0, 2).locator("use").click();
    await editor.waitForSelection(10, 12);
    await editor.statusItem("Measure 1, beat 2").waitFor();
    await editor.press("x", "Enter");
    await editor.waitForUnsaved(0);
    assert.deepEqual(await preview.whatSounds(() => editor.press("Space")), ["note-0-0-2"]);
    await screenshot(editor, "preview-click.png");

    const withStep = (step: string) => RIGHT_DURATION.replace(">D<", `>${step}<`);
    await editor.press("Alt+M", "ArrowUp", "Alt+M", "ArrowUp", SAVE);
    await editor.waitForFile(FILE, withStep("F"));
    await editor.press("ControlOrMeta+Z");
    await editor.waitForText("<step>E<");
    await editor.press("x", "y", SAVE);
    await editor.waitForFile(FILE, withStep("E"));
    await editor.press("ControlOrMeta+Shift+Z");
    await editor.waitForText("<step>F<");
    await editor.press("x", SAVE);
    await editor.waitForFile(FILE, withStep("F"));

    // With its tab closed, the XML comes back beside the preview and does not cover it.
    await editor.runCommand("View: Close Editors in Other Groups");
    await editor.waitForTabs(`Preview ${FILE}`);
    await preview.note(0, 1).locator("use").click();
    await editor.waitForSelection(7, 9);
    await writer.edit("up an octave", "Alt+M", "PageUp");
    await preview.frame.getByLabel("Zoom In").click();
    assert.equal((await preview.whatSounds(() => editor.press("Space")))[0], "note-0-0-1");
    await editor.press(SAVE);
    await editor.waitForFile(FILE, withStep("F").replace(">5<", ">6<"));
  });
});

test("Space straight after an edit plays the score to its end", async (t) => {
  await inEditor(t, { files: { [FILE]: RIGHT_DURATION } }, async (editor) => {
    const preview = await Preview.open(editor);
    await preview.note(0, 1).locator("use").click();
    await editor.waitForSelection(7, 9);
    const heard = await preview.whatSounds(() => editor.press("Alt+M", "PageUp", "Space"));
    assert.deepEqual(heard, ["note-0-0-1", "note-0-0-2"]);
    await editor.waitForUnsaved(1);
  });
});

test("the keys that scroll change no pitch", async (t) => {
  await inEditor(t, { files: { [FILE]: RIGHT_DURATION } }, async (editor) => {
    await editor.goTo(7, 20);
    await editor.statusItem("Measure 1, beat 1").waitFor();
    await editor.press("Alt+PageUp", "Alt+PageUp", "Shift+Alt+PageUp", "Control+Alt+PageUp");
    await editor.press("Alt+PageDown");
    await new Writer(editor).edit("semitone", "Alt+M", "Shift+ArrowDown");
    const lower = RIGHT_DURATION.replace("<step>C</step><octave>5", "<step>B</step><octave>4");
    assert.equal(await editor.save(FILE), lower);
  });
});

test("with its XML beside it, the review keeps its keys", async (t) => {
  await inEditor(t, { files: { [FILE]: WRONG_DURATION } }, async (editor) => {
    const review = await ReviewPanel.open(editor, "This score");
    await review.press("o");
    await editor.waitForSelection(WRONG_LINE, WRONG_LINE);
    await editor.press("w", "Escape", "t", "Space", "Escape");
    // This is VS Code's Keep Editor, and its Enter takes no fix.
    await editor.press("ControlOrMeta+K", "Enter");
    await review.press("s");
    await review.notice("no unsaved changes").waitFor();
    await screenshot(editor, "review-beside.png");

    // A click on one of the panel's buttons takes the keys back from the XML.
    await editor.runCommand("View: Focus Last Editor Group");
    await editor.statusItem("selected").waitFor();
    await review.frame.getByRole("button", { name: "as written" }).click();
    await review.press("Enter");
    await editor.press(SAVE);
    await editor.waitForFile(FILE, RIGHT_DURATION);
  });
});
