import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { inEditor, screenshot } from "./harness";
import type { Editor } from "./harness/editor";
import { PROJECT, serverExecutable } from "./harness/paths";
import { until } from "./harness/until";
import { Writer } from "./harness/writer";

const FILE = "tune.musicxml";
const KEY_MS = 250;
const IN_D = readFileSync(
  path.join(PROJECT, "musicxml_lsp", "templates", "melody.musicxml"),
  "utf8",
).replace("<fifths>0<", "<fifths>2<");

function pitchesOf(score: string): string {
  const notes = score.matchAll(/<step>(.*?)<\/step>\s*(?:<alter>(.*?)<\/alter>\s*)?<octave>(.*?)</g);
  return [...notes]
    .map(([, step = "", alter, octave = ""]) => `${step}${alter ? `(${alter})` : ""}${octave}`)
    .join(" ");
}

async function goToFirstRest(editor: Editor): Promise<void> {
  const line = IN_D.slice(0, IN_D.indexOf("<note>")).split("\n").length;
  await editor.goTo(line, "      ".length + 1);
  await editor.statusItem("Measure 1").waitFor();
}

/** The list opens for the first letter, and the others are typed into it. */
async function takeNote(editor: Editor): Promise<void> {
  const offer = new Writer(editor).offered("note");
  await editor.page.keyboard.type("n");
  await until("the list", async () => {
    await offer.waitFor({ timeout: 5000 }).catch(() => undefined);
    if (await offer.isVisible()) return true;
    // On a busy machine, VS Code may open none for a key that closely follows the last blank.
    await press(editor, "Backspace n");
    return false;
  });
  await editor.page.keyboard.type("ote", { delay: KEY_MS });
  await editor.page.keyboard.press("Enter");
  await offer.waitFor({ state: "hidden" });
}

async function press(editor: Editor, keys: string, delay = KEY_MS): Promise<void> {
  for (const key of keys.split(" ")) await editor.page.keyboard.press(key, { delay });
}

async function assertSaved(editor: Editor, pitches: string): Promise<void> {
  await editor.save(FILE);
  assert.equal(pitchesOf(editor.read(FILE)), pitches);
  const check = ["check", "--no-cache", "--format", "concise", path.join(editor.folder, FILE)];
  assert.doesNotMatch(execFileSync(serverExecutable(), check, { encoding: "utf8" }), /:\d+:\d+/);
}

async function hasAlter(editor: Editor): Promise<boolean> {
  return (await editor.lines()).includes("<alter>1</alter>");
}

test("a scale in D major is typed at a person's pace, and nothing else changes", async (t) => {
  await inEditor(t, { files: { [FILE]: IN_D } }, async (editor) => {
    await goToFirstRest(editor);
    for (const keys of ["E Tab 4 Tab", "F Tab 4 Tab", "A Tab 4 Tab", "c Tab 5 Tab"]) {
      await takeNote(editor);
      await press(editor, keys);
    }
    await new Writer(editor).shows("<step>C</step>");
    await screenshot(editor, "snippets-in-d.png");
    await assertSaved(editor, "E4 F(1)4 A4 C(1)5");
  });
});

test("a note is begun right after another, in a burst, and undo takes its alter back", async (t) => {
  await inEditor(t, { files: { [FILE]: IN_D } }, async (editor) => {
    await goToFirstRest(editor);
    await takeNote(editor);
    await press(editor, "E Tab 4 Tab");
    await press(editor, "ArrowUp End");
    await takeNote(editor);
    await press(editor, "F Tab 5 Tab", 0);
    await until("the sharp", () => hasAlter(editor));
    await assertSaved(editor, "E4 F(1)5");

    await until("the step that the snippet had", async () => {
      await press(editor, "ControlOrMeta+Z");
      return !(await editor.lines()).includes("<step>F</step>");
    });
    await assertSaved(editor, "E4 E4");
  });
});
