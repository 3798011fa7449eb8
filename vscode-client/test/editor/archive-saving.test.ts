import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, renameSync, statSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { members, mxl } from "../archives";
import { inEditor, screenshot } from "./harness";
import type { Editor } from "./harness/editor";
import { serverExecutable } from "./harness/paths";
import { until } from "./harness/until";
import { Writer } from "./harness/writer";
import { RIGHT_DURATION, WRONG_DURATION, WRONG_LINE } from "./scores";

const SAVE = "ControlOrMeta+S";
const SETTINGS = { "editor.quickSuggestions": false };
const named = (name: string, score = RIGHT_DURATION) => score.replace("Flute", name);

/** Types at the start of the part's name. */
async function prefixName(editor: Editor, text: string): Promise<void> {
  await editor.goTo(3, '  <part-list><score-part id="P1"><part-name>'.length + 1);
  await editor.type(text);
  await editor.waitForUnsaved(1);
}

/** Waits until an archive holds a score, and returns the names of its members. */
async function holds(editor: Editor, file: string, score: string): Promise<string[]> {
  return until(`the score in ${file}`, () => {
    const found = members(path.join(editor.folder, file)) ?? {};
    return Object.values(found).includes(score) && Object.keys(found);
  });
}

test("a score that is saved as .mxl is an archive, and is edited on", async (t) => {
  const files = { "tune.musicxml": WRONG_DURATION, "plain.mxl": RIGHT_DURATION };
  await inEditor(t, { files, settings: SETTINGS }, async (editor) => {
    await editor.waitForSquiggle("error", WRONG_LINE);
    await editor.goTo(WRONG_LINE, 12);
    await editor.saveAs("song.mxl");
    await holds(editor, "song.mxl", WRONG_DURATION);
    await editor.waitForTabs("song.mxl");
    await editor.waitForSquiggle("error", WRONG_LINE);
    await editor.statusItem(`Ln ${WRONG_LINE}, Col 12`).waitFor();
    await editor.applyFirstFix();
    await editor.waitForUnsaved(1);
    await editor.press(SAVE);
    await holds(editor, "song.mxl", RIGHT_DURATION);
    const check = ["check", "--no-cache", "--format", "concise", "song.mxl"];
    execFileSync(serverExecutable(), check, { cwd: editor.folder });
    // The one that is left is in tune.musicxml.
    await until("one error", async () => (await editor.problemCount("error")) === 1);

    // Once more, over the archive that is open.
    await editor.open("tune.musicxml", "tune");
    await prefixName(editor, "Alto");
    await editor.saveAs("song.mxl");
    await editor.confirmOverwrite();
    await holds(editor, "song.mxl", named("AltoFlute", WRONG_DURATION));
    await editor.waitForTabs("song.mxl");
    await editor.waitForText("AltoFlute");
    await editor.waitForUnsaved(0);

    await editor.open("plain.mxl");
    await editor.waitForText(">Flute");
    await prefixName(editor, "Bass");
    await editor.press(SAVE);
    await holds(editor, "plain.mxl", named("BassFlute"));

    await new Writer(editor).newScore("");
    await editor.saveAs("new.mxl");
    await editor.waitForTabs("song.mxl", "plain.mxl", "new.mxl");
    await until("an archive", () => members(path.join(editor.folder, "new.mxl")));
    await editor.statusItem("Measure 1").waitFor();
    await until("no warning", async () => (await editor.problemCount("warning")) === 0);
    await screenshot(editor, "saved-as-archive.png");
    assert.equal(editor.read("tune.musicxml"), WRONG_DURATION);
    assert.equal(await editor.notifications().count(), 0);
  });
});

test("an archive is saved under another name, packed or plain, and stays as it was", async (t) => {
  const latin = named("Flûte").replace("UTF-8", "ISO-8859-1");
  const original = mxl(Buffer.from(latin, "latin1"));
  const files = { "notes.txt": "", "song.mxl": original };
  await inEditor(t, { files, settings: SETTINGS }, async (editor) => {
    const onDisk = (file: string) => path.join(editor.folder, file);
    const { mtimeMs } = statSync(onDisk("song.mxl"));
    await editor.open("song.mxl");
    await editor.waitForText("Flûte");
    await prefixName(editor, "x");
    await editor.press("Backspace", SAVE);
    await editor.waitForUnsaved(0);
    assert.equal(statSync(onDisk("song.mxl")).mtimeMs, mtimeMs);

    await prefixName(editor, "Alto");
    assert.equal(await editor.saveAs("copy.mxl"), "song.mxl");
    const alto = latin.replace("Flûte", "AltoFlûte");
    assert.ok((await holds(editor, "copy.mxl", alto)).includes("cover é.png"));
    await editor.waitForTabs("notes", "copy.mxl");
    await editor.waitForUnsaved(0);
    await prefixName(editor, "2");
    await editor.press(SAVE);
    await holds(editor, "copy.mxl", alto.replace("Alto", "2Alto"));

    await editor.saveAs("plain.musicxml");
    await editor.waitForTabs("notes", "plain");
    assert.equal(readFileSync(onDisk("plain.musicxml"), "latin1"), alto.replace("Alto", "2Alto"));
    assert.deepEqual(new Uint8Array(readFileSync(onDisk("song.mxl"))), original);

    // Other files have VS Code's own Save As.
    await editor.open("notes.txt", "notes");
    await editor.saveAs("more.txt");
    await editor.waitForTabs("more", "plain");
    assert.equal(await editor.notifications().count(), 0);
  });
});

test("an open archive that is renamed keeps its edits, and is saved", async (t) => {
  const files = { "notes.txt": "", "songs/song.mxl": mxl(RIGHT_DURATION) };
  await inEditor(t, { files, settings: SETTINGS }, async (editor) => {
    const onDisk = (file: string) => path.join(editor.folder, file);
    await editor.open("song.mxl");
    await editor.waitForText("Flute");
    await prefixName(editor, "Alto");
    await editor.rename("song.mxl", "air.mxl");
    await editor.waitForTabs("notes", "air.mxl");
    await editor.waitForText("AltoFlute");
    await editor.press(SAVE);
    await holds(editor, "songs/air.mxl", named("AltoFlute"));
    await editor.waitForUnsaved(0);

    await editor.rename("songs", "airs");
    await editor.page.locator(".breadcrumbs-control", { hasText: "airs" }).waitFor();
    await editor.waitForTabs("notes", "air.mxl");
    await prefixName(editor, "2");
    await editor.press(SAVE);
    await holds(editor, "airs/air.mxl", named("2AltoFlute"));
    await editor.waitForUnsaved(0);
    assert.ok(!existsSync(onDisk("songs")));

    // VS Code cannot follow another program's move. As any other file, this one is made anew.
    await prefixName(editor, "3");
    renameSync(onDisk("airs/air.mxl"), onDisk("moved.mxl"));
    await editor.press(SAVE);
    assert.ok((await holds(editor, "airs/air.mxl", named("32AltoFlute"))).includes("cover é.png"));
    await editor.waitForUnsaved(0);
    await holds(editor, "moved.mxl", named("2AltoFlute"));
    assert.equal(await editor.notifications().count(), 0);
  });
});
