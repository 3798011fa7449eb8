import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import path from "node:path";
import { test } from "node:test";
import { strToU8, zipSync } from "fflate";
import { inEditor, screenshot } from "./harness";
import { serverExecutable } from "./harness/paths";
import { Preview } from "./harness/pictures";
import { until } from "./harness/until";
import { Writer } from "./harness/writer";

const FILE = "song.musicxml";
// The glyph's code in SMuFL.
const TUPLET_3 = "E883";
const SETTINGS = {
  "musicxml.inlayHints.beats": false,
  "musicxml.inlayHints.durations": false,
  "musicxml.inlayHints.voices": false,
};
const SCORE = `<score-partwise version="4.0">
  <part-list><score-part id="P1"><part-name>Flute</part-name></score-part></part-list>
  <part id="P1">
    <measure number="1">
      <attributes><divisions>2</divisions><time><beats>1</beats><beat-type>4</beat-type></time></attributes>
      <note>
        <pitch><step>C</step><octave>5</octave></pitch>
        <duration>2</duration>
        <type>quarter</type>
      </note>
    </measure>
  </part>
</score-partwise>
`;

/** `G5 half` for each note, with `3` for a triplet's, and `~` and `_` for the ends of a tie. */
function notesOf(score: string): string[] {
  return [...score.matchAll(/<note>.*?<\/note>/gs)].map(([note]) => {
    const value = (name: string) => new RegExp(`<${name}>([^<]*)`).exec(note)?.[1] ?? "";
    const tie = { start: "~", stop: "_" }[/<tie type="(\w+)"/.exec(note)?.[1] ?? ""] ?? "";
    return `${value("step") + value("octave") || "rest"} ${value("type")}${value("actual-notes")}${tie}`;
  });
}

test("a new score gets two measures with a triplet and a tie, by completion and commands", async (t) => {
  await inEditor(t, { files: { "notes.txt": "" }, settings: SETTINGS }, async (editor) => {
    const writer = new Writer(editor);
    await writer.newScore("", "", "", "", "", "2");
    const preview = await Preview.open(editor);

    await writer.complete("note", "note");
    await writer.fill("E", "5");
    await writer.complete("tripletei", "triplet: eighths");
    for (const step of "FGA") await writer.fill(step, "5");
    await writer.complete("noteha", "note: half");
    await writer.fill("G", "5");
    await until("six notes and rests", async () => (await preview.notes().count()) === 6);

    await preview.note(1, 0).locator("use").click();
    await editor.statusItem("Measure 2").waitFor();
    await writer.edit("Turn the rest into G5", "Alt+M", "R");
    await writer.edit("Halve G5", "Alt+M", "H");
    await preview.note(1, 1).waitFor();
    await preview.note(0, 5).locator("use").click();
    await editor.statusItem("Measure 1").waitFor();
    await writer.edit("Tie G5 to the next", "Alt+M", "T");
    await editor.page.keyboard.press("Alt+M");
    await editor.page.keyboard.press("D");
    await editor.notifications().filter({ hasText: "No rest follows" }).waitFor();
    await editor.runCommand("Notifications: Clear All Notifications");

    // This puts both measures in one system.
    await preview.frame.getByLabel("Zoom Out").click({ clickCount: 2 });
    await writer.edit("Move G5 down a step, to F5", "Alt+M", "ArrowDown");
    await until("a tie from F5 to F5", async () => {
      const [f, first, second] = [preview.note(0, 2), preview.note(0, 5), preview.note(1, 0)];
      const heads = await Promise.all(
        [f, first, second].map((it) => it.locator("use").boundingBox()),
      );
      const [top = 0, ...others] = heads.map((box) => box?.y ?? NaN);
      return others.every((y) => Math.abs(y - top) < 1) && preview.areTied(first, second);
    });
    assert.equal(await preview.notes().count(), 7);
    assert.equal(await preview.frame.locator(`use[href*="${TUPLET_3}"]`).count(), 1);
    await until("no problems", async () => {
      const counts = [editor.problemCount("error"), editor.problemCount("warning")];
      return (await Promise.all(counts)).every((count) => count === 0);
    });
    await screenshot(editor, "new-score.png");

    await editor.runCommand("View: Focus First Editor Group");
    assert.deepEqual(notesOf(await writer.saveAs(FILE)), [
      ...["E5 quarter", "F5 eighth3", "G5 eighth3", "A5 eighth3", "F5 half~"],
      ...["F5 half_", "rest half"],
    ]);
    const check = ["check", "--no-cache", "--format", "concise", path.join(editor.folder, FILE)];
    assert.doesNotMatch(execFileSync(serverExecutable(), check, { encoding: "utf8" }), /:\d+:\d+/);
  });
});

test("tags are closed, indented and renamed, and one that is half typed is quiet", async (t) => {
  await inEditor(t, { files: { [FILE]: SCORE }, settings: SETTINGS }, async (editor) => {
    const [writer, { keyboard }] = [new Writer(editor), editor.page];
    await editor.goTo(9, "        <type>quarter</type>".length + 1);
    await editor.statusItem("Measure 1").waitFor();

    await keyboard.press("Enter");
    await keyboard.type("<stem>");
    await writer.shows("<stem></stem>");
    await writer.complete("u", "up");
    await writer.shows("<stem>up</stem>");
    await keyboard.press("End");
    await keyboard.press("Enter");
    await keyboard.type("<notations>");
    await writer.shows("<notations></notations>");
    // While VS Code is still starting, it may open the list here.
    await editor.page.waitForTimeout(500);
    await keyboard.press("Escape");
    await keyboard.press("Enter");
    await keyboard.type("<fermata");
    await writer.offered("fermata").waitFor();
    await keyboard.press("Escape");
    await screenshot(editor, "half-typed.png");
    assert.deepEqual(await editor.squiggledLines("error"), []);
    await keyboard.press("ArrowUp");
    await until("the squiggle", async () => (await editor.squiggledLines("error")).length > 0);
    await editor.goTo(12, "          <fermata".length + 1);
    await keyboard.type("/>");

    await editor.goTo(9, "        <type>".length + 1);
    await keyboard.press("ControlOrMeta+Shift+ArrowRight");
    await writer.complete("eig", "eighth");
    await editor.waitForSquiggle("error", 8);
    assert.equal(
      await editor.applyFirstFix(),
      "Make C5 on beat 1 an eighth, as typed, and add a rest",
    );
    await writer.shows("<rest/>");

    await editor.goTo(2, '  <part-list><score-part id="P1"><part-name'.length + 1);
    await editor.page.locator(".linked-editing-decoration").first().waitFor();
    await keyboard.type("s");
    await editor.waitForText("<part-names>Flute</part-names>");
    await keyboard.press("Backspace");
    await editor.waitForText("<part-name>Flute</part-name>");
    await keyboard.press("Escape");

    await editor.goTo(7, "        <pitch>".length + 1);
    await editor.runCommand("Refactor...");
    const step = editor.page.locator(".action-widget .monaco-list-row", { hasText: "up a step" });
    await step.waitFor();
    await screenshot(editor, "musical-edits.png");
    await step.click({ force: true });
    await editor.waitForText("<step>D</step>");

    await editor.runCommand("Format Document");
    await writer.shows("<part-name>Flute</part-name>");
    const lines = [
      "<type>eighth</type>",
      "<stem>up</stem>",
      "<notations>",
      "  <fermata/>",
      "</notations>",
    ];
    assert.ok((await editor.save(FILE)).includes(lines.join("\n        ")));
  });
});

/** VS Code asks anew for a list under way whenever an extension brings completions, as at its start. */
const LATECOMER = zipSync({
  "extension/package.json": strToU8(
    JSON.stringify({
      publisher: "other",
      name: "latecomer",
      version: "0.0.1",
      engines: { vscode: "^1.91.0" },
      main: "main.js",
      activationEvents: ["*"],
    }),
  ),
  "extension/main.js": strToU8(`const { languages, workspace } = require("vscode");
exports.activate = () => workspace.onDidChangeTextDocument(({ contentChanges }) => {
  if (contentChanges[0]?.text !== ">") return;
  languages.registerCompletionItemProvider("xml", { provideCompletionItems: () => [] });
});`),
});

test("a list that is asked for while a tag is being closed leaves the end tag alone", async (t) => {
  const setup = { files: { [FILE]: SCORE }, settings: SETTINGS, companion: LATECOMER };
  await inEditor(t, setup, async (editor) => {
    const [writer, { keyboard }] = [new Writer(editor), editor.page];
    await editor.goTo(9, "        <type>quarter</type>".length + 1);
    await editor.statusItem("Measure 1").waitFor();

    await keyboard.press("Enter");
    await keyboard.type("<stem>", { delay: 80 });
    await writer.shows("<stem></stem>");
    await writer.complete("u", "up");
    await writer.shows("<stem>up</stem>");
    await keyboard.press("End");
    await keyboard.press("Enter");
    await keyboard.type("<notations>", { delay: 80 });
    await writer.shows("<notations></notations>");
    // Time for a list to open, which Enter would take from.
    await editor.page.waitForTimeout(500);
    await keyboard.press("Enter");
    await keyboard.type("<fermata/>", { delay: 80 });
    assert.match(await editor.save(FILE), /<notations>\s+<fermata\/>\s+<\/notations>/);
  });
});

const MANIFEST = {
  publisher: "redhat",
  name: "vscode-xml",
  version: "0.0.1",
  engines: { vscode: "^1.91.0" },
  capabilities: { untrustedWorkspaces: { supported: true } },
};

test("an empty file offers a score, and tags are left to another XML extension", async (t) => {
  const companion = zipSync({ "extension/package.json": strToU8(JSON.stringify(MANIFEST)) });
  await inEditor(t, { files: { [FILE]: "" }, settings: SETTINGS, companion }, async (editor) => {
    const [writer, { keyboard }] = [new Writer(editor), editor.page];
    await until("the scores", async () => {
      await editor.runCommand("Trigger Suggest");
      return writer
        .offered("score: melody")
        .waitFor({ timeout: 3000 })
        .then(
          () => true,
          () => false,
        );
    });
    await writer.complete("pia", "score: piano");
    await keyboard.type("Prelude");
    await keyboard.press("Tab");
    await editor.statusItem("Measure 1").waitFor();

    // The offers come after any end tag would have.
    await keyboard.type("<barline><bar-style>");
    await writer.offered("regular").waitFor();
    await keyboard.press("Escape");
    const saved = await editor.save(FILE);
    assert.match(saved, /<work-title>Prelude<.*<staves>2<.*<barline><bar-style><note>/s);
  });
});
