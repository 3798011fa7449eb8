/**
 * A benchmark: how long a note that is typed in the preview takes to be drawn, in real VS Code.
 *
 *   MUSICXML_SCORE=large.musicxml node --import tsx test/editor/entry-speed.ts
 */

import { readFileSync } from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { inEditor } from "./harness";
import { Preview } from "./harness/pictures";

const PLACES = 6;
const BETWEEN_NOTES_MS = 300;

test("the time from a key to its note", async (t) => {
  const score = readFileSync(process.env.MUSICXML_SCORE ?? "../examples/minuet.musicxml", "utf8");
  const starts = score.split("\n").flatMap((line, at) => (line.includes("<measure ") ? [at + 2] : []));
  await inEditor(t, { files: { "score.musicxml": score } }, async (editor) => {
    const preview = await Preview.open(editor);
    const sheet = preview.frame.getByLabel("The score");
    const times: number[] = [];
    for (let place = 0; place < PLACES; place++) {
      await editor.runCommand("View: Focus First Editor Group");
      await editor.goTo(starts[Math.floor(((place + 0.5) * starts.length) / PLACES)] ?? 1);
      await preview.notes("cursor").waitFor();
      await editor.press("Alt+M", "n");
      await preview.frame.getByText("Writing: ").waitFor();
      await editor.press("4");
      for (const key of "cdefg") {
        await sleep(BETWEEN_NOTES_MS);
        const drawn = sheet.evaluate(timeToNextPicture);
        await sleep(BETWEEN_NOTES_MS);
        await editor.page.keyboard.press(key);
        const took = await drawn;
        if (took) times.push(Math.round(took));
      }
    }
    times.sort((a, b) => a - b);
    t.diagnostic(`Median ${String(times[times.length >> 1])} ms, of ${times.join(" ")}`);
  });
});

/** From the next key to the end of the frame that shows a new picture of the cursor's note. 0 for a refused key. */
function timeToNextPicture(sheet: HTMLElement): Promise<number> {
  return new Promise((resolve) => {
    const old = new Set(sheet.querySelectorAll("svg"));
    let start = 0;
    window.addEventListener("keydown", ({ timeStamp }) => (start = timeStamp), { once: true, capture: true });
    const observer = new MutationObserver(() => {
      const picture = sheet.querySelector(".cursor")?.closest("svg");
      if (!start || !picture || old.has(picture)) return;
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => { resolve(performance.now() - start); }));
    });
    observer.observe(sheet, { subtree: true, childList: true });
    setTimeout(resolve, 4000, 0);
  });
}
