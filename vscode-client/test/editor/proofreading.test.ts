import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import type { FrameLocator } from "playwright-core";
import { illustrate, inEditor, screenshot } from "./harness";
import { PROJECT } from "./harness/paths";
import { ReviewPanel } from "./harness/review";
import { until } from "./harness/until";

const files = {
  "minuet.musicxml": readFileSync(path.join(PROJECT, "examples", "minuet.musicxml"), "utf8"),
  // The example without its slips, engraved and slightly turned.
  "minuet.png": readFileSync(
    path.join(PROJECT, "vscode-client", "test", "editor", "minuet-scan.png"),
  ),
  "musicxml-lsp.toml": 'scan = "{stem}.png"\n',
};

/** The left edge of the frame, in percent of the system's width. */
async function framed(frame: FrameLocator): Promise<number> {
  const mark = frame.locator(".scan-frame");
  await mark.waitFor();
  return mark.evaluate(({ style }) => parseFloat(style.left));
}

test("a score is proofread against its scan, and what is right stays so after a reload", async (t) => {
  await inEditor(t, { files }, async (editor) => {
    await editor.runCommand("View: Toggle Primary Side Bar Visibility");
    await editor.runCommand("MusicXML: Review Findings");
    await editor.choose("This score");
    await editor.page.getByText("This score has a scan").waitFor();
    await editor.press("ArrowDown", "Enter");
    const review = new ReviewPanel(editor);
    await review.shows("Measure 1", "4 left");
    const first = await framed(review.frame);
    await review.press("Enter");
    await review.shows("Measure 2", "3 left · 1 done");
    const second = await framed(review.frame);
    assert.ok(second > first + 10);
    await illustrate(editor, "proofreading.png");

    await review.press("y");
    await review.shows("Measure 3", "2 left · 2 done");
    await review.press("e");
    await editor.page.keyboard.press("ArrowUp", { delay: 100 });
    await review.notice("Done:").waitFor();
    await review.frame.locator(".original .cursor").waitFor();
    await screenshot(editor, "correcting.png");
    await review.press("Control+z");
    await review.notice("Undone:").waitFor();
    await review.press("Escape");

    // The frame goes where the person clicks.
    const third = await framed(review.frame);
    const sheet = review.frame.locator(".scan-sheet");
    const { width = 0, height = 0 } = (await sheet.boundingBox()) ?? {};
    await sheet.click({ position: { x: (width * (second + third)) / 200, y: height / 2 } });
    await until("the frame to move", async () => (await framed(review.frame)) === second);
    await review.press("s");
    await review.notice("Saved").waitFor();

    await editor.runCommand("View: Close All Editors");
    await editor.open("minuet.musicxml");
    await editor.reload();
    await editor.runCommand("MusicXML: Proofread");
    await editor.page.getByText("Forget the 2 marked as right").waitFor();
    await editor.press("Enter");
    await review.shows("Measure 3", "2 left");
    assert.equal(await framed(review.frame), second);
    await review.frame.getByText("Forget corrections").click();
    await until("the frame to return", async () => (await framed(review.frame)) === third);

    await editor.runCommand("View: Close All Editors");
    await editor.open("minuet.musicxml");
    await editor.runCommand("MusicXML: Open Preview");
    await editor.goTo(82, 12);
    await until(
      "the preview to frame measure 2",
      async () => (await framed(review.frame)) === second,
    );
    await screenshot(editor, "preview-scan.png");
  });
});
