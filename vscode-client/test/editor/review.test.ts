import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { mxl } from "../archives";
import { illustrate, inEditor, screenshot } from "./harness";
import { PROJECT, serverExecutable } from "./harness/paths";
import { ReviewPanel, SAMPLE_RATE } from "./harness/review";
import { onsets } from "./onsets";
import { WRONG_DURATION, WRONG_LINE } from "./scores";

const MINUET = readFileSync(path.join(PROJECT, "examples", "minuet.musicxml"), "utf8");
const HIDE_SIDE_BAR = "View: Toggle Primary Side Bar Visibility";

/** What `check` finds, as `file: rule`. */
function check(folder: string): string[] {
  const args = ["check", "--format", "concise", "--no-cache", "."];
  const { stdout } = spawnSync(serverExecutable(), args, { cwd: folder, encoding: "utf8" });
  return [...stdout.matchAll(/^(.+?):\d+:\d+: \w+\[(.+?)\]/gm)].map((it) => `${it[1]}: ${it[2]}`);
}

test("a folder's closed scores show as problems, and are reviewed by keyboard", async (t) => {
  const files = { "notes.txt": "To do\n", "minuet.mxl": mxl(MINUET), "tune.xml": WRONG_DURATION };
  await inEditor(t, { files }, async (editor) => {
    await editor.markedInExplorer("minuet.mxl").waitFor();
    await editor.markedInExplorer("tune.xml").waitFor();
    await editor.runCommand("View: Focus Problems");
    await editor.problems("minuet.mxl").first().waitFor();
    await screenshot(editor, "problems.png");
    await editor.problems("Measure 2: Voice 2 runs").click();
    const line = MINUET.split("<step>C</step><octave>3")[0]?.split("\n").length ?? 0;
    await editor.statusItem(`Ln ${line - 1}, Col 13`).waitFor();
    await editor.runCommand("View: Close All Editors");

    rmSync(path.join(editor.folder, "tune.xml"));
    await editor.problems("tune.xml").first().waitFor({ state: "detached" });
    assert.equal(await editor.problems("Measure 2: Voice 2 runs").count(), 1);
    await editor.runCommand("View: Toggle Panel Visibility");
    await editor.runCommand(HIDE_SIDE_BAR);

    const review = await ReviewPanel.open(editor);
    await review.shows(/Measure/, "4 left");
    const skipped = await review.frame.locator(".place").innerText();
    const rule = await review.frame.locator("li .quiet").innerText();
    await review.press("ArrowRight");
    await review.shows(/Measure/, "3 left · 1 skipped");

    // A wrong choice is taken back.
    const place = await review.frame.locator(".place").innerText();
    await review.press("i");
    await review.shows(/Measure/, "2 left · 1 done · 1 skipped");
    await review.press("ArrowLeft");
    await review.shows(place, "3 left · 1 skipped");

    const confidences = [];
    for (let done = 1; done <= 3; done++) {
      confidences.push(parseInt(await review.chosenFix().locator(".badge").innerText()));
      await review.chosenFix().locator(".changed").first().waitFor({ state: "attached" });
      await review.press("Enter");
      await review.shows(/./, `${3 - done} left · ${done} done · 1 skipped`);
    }
    assert.deepEqual(
      confidences,
      confidences.toSorted((a, b) => b - a),
    );
    assert.equal(check(editor.folder).length, 4);
    await review.press("s");
    await review.frame.getByText("Save 1 score").waitFor({ state: "detached" });
    assert.deepEqual(check(editor.folder), [`minuet.mxl: ${rule}`]);

    await review.press("r");
    await review.shows(skipped, "1 left · 3 done");
    await review.press("o");
    await editor.waitForText("<note>");
    await editor.runCommand("View: Focus Last Editor Group");
    await editor.statusItem(skipped).waitFor();
    // The fixes are ordinary edits.
    await editor.page.keyboard.press("ControlOrMeta+Z");
    await review.shows(skipped, "2 left · 3 done");
    assert.equal(await editor.notifications().count(), 0);
  });
});

test("playback has each onset in its place: as written, as timed and after a fix", async (t) => {
  // At 60 quarters a minute. The first quarter lasts a dotted one.
  const score = WRONG_DURATION.replace("<note>", '<sound tempo="60"/><note>').replace(">D<", ">G<");
  const [C5, G5, STRONG, WEAK] = [523.25, 783.99, 3600, 2800];
  await inEditor(t, { files: { "tune.musicxml": score } }, async (editor) => {
    for (const [key, second] of [
      ["w", 1],
      ["t", 1.5],
      ["Space", 1],
    ] as const) {
      const review = await ReviewPanel.open(editor, "This score");
      const samples = await review.record(key);
      const heard = [C5, G5, STRONG, WEAK].map((it) => onsets(samples, SAMPLE_RATE, it));
      const start = heard[0]?.[0] ?? assert.fail("Nothing sounds.");
      // To a twentieth of a beat.
      const beats = heard.map((all) =>
        all.map((at) => Math.abs(Math.round(20 * (at - start)) / 20)),
      );
      assert.deepEqual(beats, [[0], [second], [0, 2], [1]], `After the key ${key}`);
      await editor.runCommand("View: Close Editor");
      await editor.waitForText("score-partwise");
    }
  });
});

test("the panel keeps a score's text as text, and refuses a fix that is out of date", async (t) => {
  const markup = "<img src=x onerror=a()>";
  const escaped = markup.replace("<", "&lt;");
  const score = WRONG_DURATION.replace("Flute", escaped)
    .replace('number="1"', 'number="&lt;img src=x>"')
    .replaceAll("<type>", `<voice>${escaped}</voice><type>`)
    .replace(
      "</measure>",
      `<backup><duration>8</duration></backup><note><rest/><duration>8</duration><voice>2</voice></note></measure>`,
    );
  const file = "<img src=y>.musicxml";
  await inEditor(t, { files: { "notes.txt": "", [file]: score } }, async (editor) => {
    await editor.runCommand(HIDE_SIDE_BAR);
    const review = await ReviewPanel.open(editor);
    await review.shows("Measure <img src=x>", "1 left");
    await review.shows(file, "1 left");
    await review.chosenFix().getByText("<img src=x").first().waitFor();
    assert.equal(await review.frame.locator("img").count(), 0);

    // Pressed later, this button is a key that comes just before the panel hears of a change.
    const take = await review.chosenFix().getByRole("button", { name: "Take" }).elementHandle();
    await review.press("o");
    await editor.waitForText("<duration>6<");
    await editor.runCommand("View: Focus Last Editor Group");
    await editor.goTo(WRONG_LINE, "        <duration>".length + 1);
    await editor.page.keyboard.press("Delete");
    await editor.page.keyboard.type("7");
    await editor.save(file);
    await take.evaluate((button: HTMLElement) => {
      button.click();
    });
    await review
      .notice("The measure has changed since this fix was offered. Nothing was changed.")
      .waitFor();
    await editor.waitForText("<duration>7<");
    assert.equal(await editor.page.locator(".tab.dirty").count(), 0);
  });
});

test("the example is reviewed, and the palette fixes all that is confident", async (t) => {
  await inEditor(t, { files: { "minuet.musicxml": MINUET } }, async (editor) => {
    await editor.runCommand(HIDE_SIDE_BAR);
    const review = await ReviewPanel.open(editor, "This score");
    for (let left = 4; !(await review.frame.getByText("Voice 2 runs").count()); left--) {
      await review.press("ArrowRight");
      await review.shows(/Measure/, `${left - 1} left · ${5 - left} skipped`);
    }
    await illustrate(editor, "review.png");
    await editor.runCommand("View: Close Editor");

    await editor.runCommand("MusicXML: Fix All Safe");
    await editor.notifications().filter({ hasText: "no safe fix" }).waitFor();
    await editor.runCommand("MusicXML: Fix All Confident");
    const fixed = await editor.save("minuet.musicxml");
    writeFileSync(path.join(editor.folder, "copy.musicxml"), MINUET);
    spawnSync(serverExecutable(), ["fix", "--unsafe", "copy.musicxml"], { cwd: editor.folder });
    assert.equal(fixed, editor.read("copy.musicxml"));
  });
});
