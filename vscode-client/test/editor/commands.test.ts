import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { inEditor, screenshot } from "./harness";
import { serverExecutable } from "./harness/paths";
import { Preview } from "./harness/pictures";
import { until } from "./harness/until";
import { Writer } from "./harness/writer";

const TAKEN = "Air & Dance.musicxml";
const FILE = "Air & Dance 2.musicxml";

test("a new score is outlined, gets its signs from the preview, and is saved under its title", async (t) => {
  await inEditor(t, { files: { "notes.txt": "", [TAKEN]: "" } }, async (editor) => {
    const writer = new Writer(editor);
    const answer = async (key: string, text: string, title: string) => {
      await writer.answer(["Alt+M", key], text);
      await editor.statusItem(title).waitFor();
    };
    await writer.newScore("", "Air & Dance", "Bb", "3/4", "1", "4");
    const preview = await Preview.open(editor);
    for (const measure of [1, 2]) {
      await preview.note(measure, 0).locator("use").click();
      await editor.statusItem(`Measure ${String(measure)}`).waitFor();
      await writer.edit("Turn the rest into", "Alt+M", "R");
    }
    await preview.note(1, 0).locator("use").first().click();
    await editor.statusItem("Measure 1").waitFor();
    await answer("F", "mf", "Write mf");
    await answer("Shift+K", "D", "Set a key of 2 sharps");

    await writer.answer(["Alt+M", "L"], "A-men now");
    await editor.page.locator(".quick-input-message", { hasText: "1 syllable too many" }).waitFor();
    await editor.press("Backspace", "Backspace", "Backspace", "Enter");
    await editor.statusItem("Write 2 syllables").waitFor();
    await writer.edit("first ending", "Alt+M", "1");
    await preview.frame.getByText("men", { exact: true }).waitFor();
    await screenshot(editor, "commands.png");

    await editor.runCommand("View: Focus First Editor Group");
    await editor.press("ControlOrMeta+S");
    const file = path.join(editor.folder, FILE);
    const saved = await until("the file", () => existsSync(file) && editor.read(FILE));
    assert.equal(editor.read(TAKEN), "");
    assert.match(saved, /<fifths>-2<.*"forward".*<fifths>2<.*<mf\/>.*>A<.*>men<.*"backward"/s);
    const check = ["check", "--no-cache", "--format", "concise", file];
    assert.doesNotMatch(execFileSync(serverExecutable(), check, { encoding: "utf8" }), /:\d+:\d+/);
  });
});
