import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { inEditor } from "./harness";
import { until } from "./harness/until";

const FIRST_NOTE_LINE = 4;

/** Each note has a line of its own. */
function tune(steps: string): string {
  const note = (step: string) =>
    `<note><pitch><step>${step}</step><octave>5</octave></pitch><duration>1</duration><type>quarter</type></note>`;
  return [
    '<score-partwise version="4.0">',
    '<part-list><score-part id="P1"><part-name>Flute</part-name></score-part></part-list><part id="P1">',
    '<measure number="1"><attributes><divisions>1</divisions><time><beats>5</beats><beat-type>4</beat-type></time></attributes>',
    ...steps.split(" ").map(note),
    "</measure></part></score-partwise>",
  ].join("\n");
}

test("a chosen reference marks a wrong note, mends it, and is followed and remembered", async (t) => {
  const files = { "scan.musicxml": tune("C D F F G"), "edition.musicxml": tune("C D E F G") };
  await inEditor(t, { files }, async (editor) => {
    const edition = path.join(editor.folder, "edition.musicxml");
    await editor.runCommand("Choose a Reference");
    const field = editor.page.locator(".quick-input-box input");
    await until("the dialog", async () => (await field.inputValue()).startsWith(editor.folder));
    await editor.answer(edition);
    await editor.waitForSquiggle("warning", FIRST_NOTE_LINE + 2);
    await editor.goTo(FIRST_NOTE_LINE + 2, 3);
    assert.match(await editor.applyFirstFix(), /Take the notes of edition\.musicxml/);
    await editor.waitForNoSquiggle("warning", FIRST_NOTE_LINE + 2);
    assert.equal(await editor.save("scan.musicxml"), files["edition.musicxml"]);

    writeFileSync(edition, tune("C D E F A"));
    await editor.waitForSquiggle("warning", FIRST_NOTE_LINE + 4);
    await editor.reload();
    await editor.waitForSquiggle("warning", FIRST_NOTE_LINE + 4);
  });
});
