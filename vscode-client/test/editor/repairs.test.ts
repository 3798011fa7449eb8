import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { strFromU8, unzipSync } from "fflate";
import { inEditor, screenshot } from "./harness";
import { hoverPicture } from "./harness/pictures";
import { WRONG_DURATION, WRONG_LINE } from "./scores";

const CORPUS = process.env.MUSICXML_CORPUS ?? "";
const skip = !CORPUS && "MUSICXML_CORPUS does not name the folder of the public corpus";

const REPAIRS = [
  {
    file: "asap/Debussy-Pour_le_Piano-1.mxl",
    measure: "161",
    /** The squiggle is on the note that holds this. */
    marked: "<type>half</type>",
    cause: /Likeliest fix \(9\d%\): .* into grace notes.*They are drawn small/,
    fixed: /<grace\/>/,
  },
  {
    file: "omr/Mendelssohn-op13_2.mxl",
    measure: "109",
    marked: "<step>D</step>",
    cause: /Likeliest fix \(\d+%\): Move the line from D5 on beat 1 to voice 2\./,
    fixed: /<voice>2<\/voice>/,
  },
];

function scoreIn(archive: Uint8Array): string {
  const members = Object.entries(unzipSync(archive));
  const [, score] = members.find(([name]) => name.startsWith("score.")) ?? assert.fail("No score.");
  return strFromU8(score);
}

function measureIn(score: string, number: string): { start: number; text: string } {
  const start = score.search(new RegExp(`<measure [^>]*number="${number}"`));
  return { start, text: score.slice(start, score.indexOf("</measure>", start)) };
}

for (const { file, measure, marked, cause, fixed } of REPAIRS) {
  test(`the hover names the cause in ${file}, and the fix is applied`, { skip }, async (t) => {
    const name = path.basename(file);
    const archive = readFileSync(path.join(CORPUS, file));
    const score = scoreIn(archive);
    const { start, text } = measureIn(score, measure);
    const note = start + text.lastIndexOf("<note", text.indexOf(marked));
    const line = score.slice(0, note).split("\n").length;
    const column = note - score.lastIndexOf("\n", note) + 2;

    const files = { "first.musicxml": WRONG_DURATION, [name]: archive };
    await inEditor(t, { files }, async (editor) => {
      // Until the extension has loaded, VS Code takes an archive for any binary file.
      await editor.waitForSquiggle("error", WRONG_LINE);
      await editor.open(name);
      await editor.waitForText("<identification>");
      await editor.goTo(line, column);
      await editor.waitForSquiggle("error", line);
      assert.match((await hoverPicture(editor)).text, cause);
      await screenshot(editor, `cause-${path.basename(file, ".mxl")}.png`);

      await editor.applyFirstFix();
      await editor.waitForNoSquiggle("error", line);
      await editor.save(name);
      assert.doesNotMatch(text, fixed);
      const saved = scoreIn(readFileSync(path.join(editor.folder, name)));
      assert.match(measureIn(saved, measure).text, fixed);
    });
  });
}
