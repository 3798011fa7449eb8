import assert from "node:assert/strict";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { members, mxl } from "../archives";
import { inEditor, screenshot } from "./harness";
import { ReviewPanel } from "./harness/review";
import { until } from "./harness/until";
import { RIGHT_DURATION, withDurations, WRONG_DURATION } from "./scores";

const SAVE = "ControlOrMeta+S";

test("Save is for the fixes of earlier reviews too, also straight after Enter", async (t) => {
  const files = { "notes.txt": "", "a.xml": WRONG_DURATION, "b.xml": withDurations(6, 6) };
  await inEditor(t, { files }, async (editor) => {
    let review = await ReviewPanel.open(editor);
    await review.shows("a.xml", "3 left");
    await review.press("Enter");
    await review.shows("b.xml", "2 left · 1 done");
    await editor.runCommand("View: Close Editor");
    await editor.open("notes.txt", "notes");

    review = await ReviewPanel.open(editor);
    await review.shows("b.xml", "2 left");
    await review.press(SAVE);
    await editor.waitForFile("a.xml", RIGHT_DURATION);
    await review.notice("Saved a.xml.").waitFor();

    await review.press("Enter");
    await editor.page.keyboard.press(SAVE);
    await editor.waitForFile("b.xml", withDurations(4, 6));
    await review.shows("Measure 2", "1 left · 1 done");

    await review.press("Enter");
    await editor.page.keyboard.press("ControlOrMeta+Z");
    await review.notice("Undone").waitFor();
    await review.shows("Measure 2", "1 left · 1 done");
  });
});

test("a second Enter takes no fix that has only just appeared, and A none that was skipped", async (t) => {
  const files = { "a.xml": withDurations(6, 4, 4, 6, 4, 4, 6, 4, 4, 6, 4, 4) };
  await inEditor(t, { files }, async (editor) => {
    const review = await ReviewPanel.open(editor, "This score");
    await review.shows(/Measure/, "4 left");
    await review.pressAgainOnNextCard("Enter");
    await review.notice("only just appeared").waitFor();
    await review.shows(/Measure/, "3 left · 1 done");

    const skipped = await review.frame.locator(".place").innerText();
    await review.press("ArrowRight");
    await review.shows(/Measure/, "2 left · 1 done · 1 skipped");
    await review.press("a");
    await review.shows("Nothing is left", "0 left · 2 done · 1 skipped");
    await review.press(SAVE);
    const durations = Array.from({ length: 12 }, (_, at) =>
      skipped === `Measure ${at + 1}` ? 6 : 4,
    );
    await editor.waitForFile("a.xml", withDurations(...durations));
  });
});

test("an Undo that is refused keeps its step", async (t) => {
  const settings = { "editor.quickSuggestions": false };
  await inEditor(t, { files: { "a.xml": withDurations(6, 6) }, settings }, async (editor) => {
    const review = await ReviewPanel.open(editor, "This score");
    await review.press("Enter");
    await review.shows(/Measure/, "1 left · 1 done");
    await review.press("o");
    await editor.waitForText("<note>");
    const inXml = async (...keys: string[]) => {
      await editor.runCommand("View: Focus Last Editor Group");
      await editor.press(...keys);
      await review.frame.locator(".counts").click();
    };
    await inXml("ControlOrMeta+End", "Enter");
    await review.press("ArrowLeft");
    await review.notice("a.xml has changed since").waitFor();
    await review.shows(/Measure/, "1 left · 1 done");

    await inXml("Backspace");
    await review.press("ArrowLeft");
    await review.shows(/Measure/, "2 left");
    await review.press(SAVE);
    await editor.waitForUnsaved(0);
    assert.equal(editor.read("a.xml"), withDurations(6, 6));
  });
});

for (const name of ["a.musicxml", "a.mxl"]) {
  test(`the review follows ${name} on disk, whether it is open or not`, async (t) => {
    const saved = (text: string) => (name === "a.mxl" ? mxl(text) : text);
    const files = { "notes.txt": "", [name]: saved(WRONG_DURATION) };
    await inEditor(t, { files }, async (editor) => {
      const file = path.join(editor.folder, name);
      const write = (...durations: number[]) => {
        writeFileSync(file, saved(withDurations(...durations)));
      };
      const holds = (...durations: number[]) =>
        until("the fix on disk", () => {
          const text = name === "a.mxl" ? members(file)?.["score.xml"] : editor.read(name);
          return text === withDurations(...durations);
        });
      const review = await ReviewPanel.open(editor);
      await review.shows("Measure 1", "1 left");
      write(4, 6);
      await review.shows("Measure 2", "1 left");
      await review.press("Enter");
      await editor.press(SAVE);
      await holds(4, 4);
      await review.notice(`Saved ${name}.`).waitFor();

      // The fix has opened the score, out of view.
      write(4, 4, 6, 4);
      await review.shows("Measure 3", "1 left · 1 done");
      // This change comes too late for the card, and still must not be lost.
      await review.ready();
      write(4, 4, 6, 4, 4);
      await editor.press("Enter", SAVE);
      await holds(4, 4, 4, 4, 4);
      await review.notice(`Saved ${name}.`).waitFor();

      write(6, 6);
      await review.shows(/Measure/, "2 left · 2 done");
      await review.press("Enter");
      await review.shows(/Measure/, "1 left · 3 done");
      rmSync(file);
      await review.frame.getByText(`${name} cannot be reviewed. The file is no longer`).waitFor();
      await review.shows("Nothing is left", "0 left · 3 done");
      await review.press(SAVE);
      await review.notice("its file has gone").waitFor();
      assert.ok(!existsSync(file));
      assert.equal(await editor.notifications().count(), 0);
    });
  });
}

test("a score that cannot be read is named, and does not pass as clean", async (t) => {
  const files = { "notes.txt": "", "cut.mxl": mxl(WRONG_DURATION).slice(0, 200), "empty.musicxml": "" };
  await inEditor(t, { files }, async (editor) => {
    await editor.runCommand("MusicXML: Review Findings");
    const { frame } = new ReviewPanel(editor);
    await frame.getByText(/cut.mxl cannot be reviewed.*corrupt/).waitFor();
    await frame.getByText("empty.musicxml cannot be reviewed. The file is empty.").waitFor();
    await frame.getByText("Nothing is left to review.").waitFor();
    await screenshot(editor, "review-unreadable.png");
  });
});
