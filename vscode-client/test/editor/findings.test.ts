import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { strFromU8, unzipSync } from "fflate";
import { inEditor } from "./harness";
import { PROJECT } from "./harness/paths";
import { until } from "./harness/until";

const CORPUS = process.env.MUSICXML_CORPUS ?? "";

test("a wrong duration in the example is marked, explained and fixed", async (t) => {
  const file = "minuet.musicxml";
  const score = readFileSync(path.join(PROJECT, "examples", file), "utf8");

  await inEditor(t, { files: { [file]: score } }, async (editor) => {
    await editor.runCommand("View: Toggle Primary Side Bar Visibility");
    const line = await until("a squiggle", async () => {
      await editor.goTo(1);
      await editor.page.keyboard.press("Alt+F8");
      return (await editor.squiggledLines("error"))[0];
    });
    await editor.page.keyboard.press("Escape");
    const lines = score.split("\n");
    const faulty = lines[line - 1] ?? "";
    assert.match(faulty, /<duration>/);
    await editor.goTo(line, faulty.indexOf("<duration>") + 2);

    // Leaves room for the hover below the line.
    await editor.page.mouse.move(900, 400);
    for (let notch = 0; notch < 4; notch++) await editor.page.mouse.wheel(0, 120);
    const hover = await editor.hover();
    assert.match(hover, /duration-mismatch/);
    assert.match(hover, /lasts \d+/);
    assert.match(hover, /Wrong:.*Right:.*Why:/);

    const title = await editor.applyFirstFix();
    assert.match(title, /^Set the duration of .+ on beat .+ to \d+$/);
    await editor.waitForNoSquiggle("error", line);
    const fixed = faulty.replace(/(?<=<duration>)\d+/, title.replace(/.* /, ""));
    assert.equal(await editor.save(file), lines.with(line - 1, fixed).join("\n"));
  });
});

test(
  "a rounded tuplet in a Beethoven sonata is marked, explained and fixed",
  { skip: !CORPUS && "MUSICXML_CORPUS does not name the folder of the public corpus" },
  async (t) => {
    const file = "score.musicxml";
    const archive = unzipSync(
      readFileSync(path.join(CORPUS, "asap", "Beethoven-Piano_Sonatas-17-2.mxl")),
    );
    const score = strFromU8(archive[file] ?? assert.fail(`The archive has no ${file}.`));
    const rounded = score.indexOf("<duration>34<", score.indexOf('<measure number="94"'));
    const line = score.slice(0, rounded).split("\n").length;

    await inEditor(t, { files: { [file]: score } }, async (editor) => {
      await editor.goTo(line, 12);
      await editor.waitForSquiggle("warning", line);

      const hover = await editor.hover();
      assert.match(hover, /duration-rounded/);
      assert.match(hover, /34 2\/7.*Wrong:.*Right:.*Why:/);

      const warnings = await editor.problemCount("warning");
      const errors = await editor.problemCount("error");
      await editor.applyFirstFix();
      const fixed = await editor.save(file);
      const measure =
        /<measure number="94".*?<\/measure>/s.exec(fixed)?.[0] ?? assert.fail("No measure 94.");
      assert.doesNotMatch(measure, /<duration>34</);
      await until("fewer warnings", async () => (await editor.problemCount("warning")) < warnings);
      assert.equal(await editor.problemCount("error"), errors);
      await until(
        "the squiggle to go",
        async () => (await editor.squiggledLines("warning")).length === 0,
      );
    });
  },
);
