import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { illustrate, inEditor, screenshot } from "./harness";
import { Preview } from "./harness/pictures";
import { ReviewPanel } from "./harness/review";

const GIT = execFileSync("which", ["git"], { encoding: "utf8" }).trim();

/** Each measure is four letters, for four quarter notes. */
function tune(...measures: string[]): string {
  const note = (step: string) =>
    `      <note><pitch><step>${step}</step><octave>4</octave></pitch><duration>1</duration><type>quarter</type></note>\n`;
  const start =
    "      <attributes><divisions>1</divisions><time><beats>4</beats><beat-type>4</beat-type></time></attributes>\n";
  const body = measures.map(
    (steps, at) =>
      `    <measure number="${at + 1}">\n${at ? "" : start}${steps.replace(/./g, note)}    </measure>\n`,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>
<score-partwise version="4.0">
  <part-list><score-part id="P1"><part-name>Flute</part-name></score-part></part-list>
  <part id="P1">
${body.join("")}  </part>
</score-partwise>
`;
}

test("a measure is taken back from the last commit, and the preview marks the other change", async (t) => {
  const [committed, edited] = [tune("EEFG", "GFED", "CCDE"), tune("EEFA", "GFED", "CGDE")];
  await inEditor(t, { files: { "ode.musicxml": edited } }, async (editor) => {
    symlinkSync(GIT, path.join(editor.programs, "git"));
    const git = (...words: string[]) =>
      execFileSync(GIT, ["-c", "user.name=A", "-c", "user.email=a@example.org", ...words], {
        cwd: editor.folder,
        input: words.includes("--stdin") ? committed : undefined,
        encoding: "utf8",
      }).trim();
    git("init", "--quiet");
    const blob = git("hash-object", "-w", "--stdin");
    git("update-index", "--add", "--cacheinfo", `100644,${blob},ode.musicxml`);
    git("commit", "-m", "Add the ode");

    await editor.runCommand("MusicXML: Compare with…");
    await editor.choose("The last commit");
    const panel = new ReviewPanel(editor);
    await panel.shows("Measure 1", "1 of 2");
    await panel.frame.getByText("G4 on beat 4 is now A4").waitFor();
    assert.equal(await panel.frame.locator(".other .error").count(), 1);
    assert.equal(await panel.frame.locator(".own .changed").count(), 1);
    await illustrate(editor, "compare.png");
    await panel.press("Space");
    await panel.frame.locator(".other .sounding").first().waitFor();
    await panel.press("w");
    await panel.frame.locator(".own .sounding").first().waitFor();

    await panel.press("ArrowRight");
    await panel.shows("Measure 3", "2 of 2");
    await panel.press("Enter");
    await panel.shows("Measure 1", "1 of 1");
    await panel.press("ControlOrMeta+Z");
    await panel.shows("Measure 3", "2 of 2");
    await panel.press("Enter");
    await editor.page.keyboard.press("ControlOrMeta+S");
    await editor.waitForFile("ode.musicxml", tune("EEFA", "GFED", "CCDE"));

    await editor.runCommand("View: Close Editor");
    await editor.runCommand("MusicXML: Mark Changes in the Preview");
    const changed = (await Preview.open(editor)).notes("changed");
    await changed.waitFor();
    assert.equal(await changed.getAttribute("id"), "note-0-0-4");
    await screenshot(editor, "changes-in-preview.png");
    git("commit", "-am", "Raise a note");
    await changed.waitFor({ state: "detached" });
  });
});
