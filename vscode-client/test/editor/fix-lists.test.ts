import assert from "node:assert/strict";
import { test } from "node:test";
import { inEditor, screenshot } from "./harness";
import type { Editor } from "./harness/editor";
import { ReviewPanel } from "./harness/review";
import { until } from "./harness/until";
import { RIGHT_DURATION, withDurations, WRONG_LINE } from "./scores";

const LINK = "[x](command:undo) file:///x";
const TRIPLET = [1, 1, 2].map(
  (duration) => `<note><pitch><step>D</step><octave>5</octave></pitch>
        <duration>${duration}</duration><type>eighth</type>
        <time-modification><actual-notes>3</actual-notes><normal-notes>2</normal-notes></time-modification></note>`,
);
const ROUNDED = RIGHT_DURATION.replace("Flute", LINK).replace(
  /<note><pitch><step>D.*<\/note>/s,
  TRIPLET.join("\n      "),
);

/** Presses the button of a notice, and waits until the list has so many entries. */
async function showChanges(editor: Editor, summary: string, entries: number): Promise<void> {
  const notice = editor.notifications().filter({ hasText: summary });
  await notice.getByRole("button", { name: "Show Changes" }).click();
  await until(`${entries} lists`, async () => {
    return (await editor.lines()).filter((line) => line.endsWith(summary)).length === entries;
  });
}

test("each way to fix many findings leads to the list of its changes", async (t) => {
  await inEditor(t, { files: { "a.xml": withDurations(6, 6) } }, async (editor) => {
    const undo = async () => {
      await editor.runCommand("View: Close Editor");
      await editor.goTo(WRONG_LINE, 12);
      await editor.press("ControlOrMeta+Z");
      await editor.waitForSquiggle("error", WRONG_LINE);
    };
    await editor.waitForSquiggle("error", WRONG_LINE);
    await editor.runCommand("View: Toggle Primary Side Bar Visibility");
    await editor.runCommand("MusicXML: Fix All Confident");
    await editor.notifications().waitFor();
    await screenshot(editor, "fixes-notice.png");
    await showChanges(editor, "Fixed 2 findings.", 1);
    await editor.waitForText("Set the duration of C5 on beat 1 to 4");
    await editor.waitForText("Measure 2");
    await undo();

    await editor.goTo(WRONG_LINE, 12);
    await editor.applyFix("Fix all 2 duration-mismatch findings");
    await showChanges(editor, "Fixed 2 findings.", 2);
    await undo();

    const review = await ReviewPanel.open(editor, "This score");
    await review.press("a");
    await showChanges(editor, "Fixed 2 findings.", 3);
    await screenshot(editor, "fixes-list.png");
  });
});

test("fixes on saving raise no notice, and their list keeps a score's text as text", async (t) => {
  const settings = {
    "[xml]": { "editor.codeActionsOnSave": { "source.fixAll": "explicit" } },
    "files.trimTrailingWhitespace": true,
  };
  await inEditor(t, { files: { "a.xml": ROUNDED }, settings }, async (editor) => {
    await until("the warnings", async () => (await editor.problemCount("warning")) === 2);
    await editor.goTo(7, 20);
    // VS Code sets up its actions on saving late in its start. Once it trims a space, it has them all.
    const saved = await until("VS Code's actions on saving", async () => {
      await editor.press("ControlOrMeta+End", "Enter", "Space");
      const text = await editor.save("a.xml");
      return !text.endsWith(" ") && text;
    });
    assert.match(saved, /<divisions>12</);
    await editor.statusItem("Fixed").waitFor();
    assert.equal(await editor.notifications().count(), 0);
    await editor.statusItem("Fixed").click();
    await editor.waitForText(`Part "${LINK}"`);
    await screenshot(editor, "fixes-on-saving.png");
    // VS Code itself links the address in the XML.
    await editor.links("vscode-remote").waitFor({ state: "attached" });
    assert.equal(await editor.links("musicxml-fixes").count(), 0);
  });
});
