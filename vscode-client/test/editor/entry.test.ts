import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { illustrate, inEditor, screenshot } from "./harness";
import type { Editor } from "./harness/editor";
import { serverExecutable, serverPython } from "./harness/paths";
import { Preview } from "./harness/pictures";
import { until } from "./harness/until";
import { Writer } from "./harness/writer";

const SAVE = "ControlOrMeta+S";
const UNDO = "ControlOrMeta+Z";
const READ = `
import sys, fractions, partitura
part = partitura.load_musicxml(sys.argv[1]).parts[0]
for note in sorted(part.notes_tied, key=lambda note: (note.staff or 1, note.start.t, note.midi_pitch)):
    onset, end = (fractions.Fraction(float(part.quarter_map(each.t))).limit_denominator(12) for each in (note.start, note.end_tied))
    print(f"{note.step}{['', '#', 'b'][note.alter or 0]}{note.octave}@{onset}:{end - onset}")
`;

/** Saves, and gives each note as partitura reads it: pitch@onset:length, in quarters. The score must have no finding. */
async function saved(editor: Editor, file: string): Promise<string> {
  const target = path.join(editor.folder, file);
  await editor.press(SAVE);
  await until(`${file} to be saved`, () => existsSync(target) && editor.read(file));
  await editor.waitForUnsaved(0);
  const report = execFileSync(serverExecutable(), ["check", "--no-cache", "--format", "github", target]);
  assert.equal(report.toString().includes("::"), false, report.toString());
  const notes = execFileSync(serverPython(), ["-W", "ignore", "-c", READ, target]);
  return notes.toString().trim().split(/\s+/).join(" ");
}

/** Counts each key and each chord of keys from now on. */
function countKeys({ page: { keyboard } }: Editor): { count: number } {
  const [counter, press, type] = [{ count: 0 }, keyboard.press.bind(keyboard), keyboard.type.bind(keyboard)];
  keyboard.press = (key, options) => (counter.count++, press(key, options));
  keyboard.type = (text, options) => ((counter.count += text.length), type(text, options));
  return counter;
}

test("from New Score, eight measures of a song take at most 120 keys beside its words", async (t) => {
  await inEditor(t, { files: { "notes.txt": "" } }, async (editor) => {
    await editor.runCommand("View: Toggle Primary Side Bar Visibility");
    const [writer, keys] = [new Writer(editor), countKeys(editor)];
    const words = "A-maz-ing__ grace, how sweet the sound that saved a_ wretch like__ me!";
    await writer.newScore("", "Amazing Grace", "D", "3/4", "1");
    // The harness takes the command with the mouse. By keys, it is F1, its name and Enter.
    keys.count += "new score".length + 1;
    await editor.press("Alt+M", "n");
    const preview = await Preview.shown(editor);
    await preview.waitForValue("Writing: quarter");

    await editor.page.mouse.move(1000, 700);
    await editor.type("a");
    await editor.press("Control+ArrowDown");
    await editor.type("6d5");
    await editor.press("Control+3");
    await editor.type("fed6f5e6d5b6a5a6d4fd5.f4efa6.a");
    await editor.type("6t");
    await preview.waitForValue("Writing: half");
    await editor.press("Alt+M", "e", "Home");
    await writer.answer(["Control+l"], words);
    await preview.frame.getByText("wretch").waitFor();
    await preview.waitForFocus();
    await editor.press("End", "n", "5");
    await preview.waitForValue("Writing: quarter");
    await illustrate(editor, "writing.png");

    assert.equal(
      await saved(editor, "Amazing Grace.musicxml"),
      "A3@-1:1 D4@0:2 F#4@2:1/3 E4@7/3:1/3 D4@8/3:1/3 F#4@3:2 E4@5:1 D4@6:2 B3@8:1 A3@9:2 A3@11:1 " +
        "D4@12:2 F#4@14:1/2 D4@29/2:1/2 F#4@15:3/2 E4@33/2:1/2 F#4@17:1/2 A4@35/2:1/2 A4@18:5",
    );
    const text = editor.read("Amazing Grace.musicxml");
    assert.equal(text.match(/<measure /g)?.length, 9);
    assert.match(text.split("<measure ")[9] ?? "", /<repeat direction="backward"/);
    const sung = [...text.matchAll(/<text>(.*?)</g)].map(([, syllable]) => syllable);
    assert.equal(sung.join(" "), words.replaceAll("_", "").replaceAll("-", " "));
    const beside = keys.count - words.replaceAll(/[^A-Za-z]/g, "").length;
    t.diagnostic(`${String(beside)} keys beside the letters of the words`);
    assert.ok(beside <= 120);
    // It is far wider than Times, and all that some machines have.
    assert.deepEqual(await preview.overlappingSyllables("DejaVu Serif"), []);
  });
});

test("a piano piece is typed in a burst, corrected, undone and finished", async (t) => {
  await inEditor(t, { files: { "notes.txt": "" } }, async (editor) => {
    const writer = new Writer(editor);
    await writer.newScore("Piano", "Minuet", "G", "3/4", "", "2");
    const preview = await Preview.open(editor);
    const rest = await preview.notes().first().boundingBox();
    assert.ok(rest);
    await editor.page.mouse.click(rest.x + rest.width + 12, rest.y);
    await preview.waitForValue("quarter");

    // With no pause at all, and past the end of the score.
    const { keyboard } = editor.page;
    for (const key of "d 4 g Control+ArrowDown a b c 5 d g Control+ArrowDown g e e".split(" ")) {
      await keyboard.press(key);
    }
    await editor.statusItem("Measure 3, beat 2").waitFor();
    await editor.press(UNDO);
    await editor.statusItem("Measure 3, beat 1").waitFor();
    await editor.press("Control+ArrowUp");
    await editor.type("4cdef5ga");
    await editor.press("Backspace", "g", "Control+ArrowDown", "r");
    // Undo borrows the focus for a moment, so a person's look at each result is part of the pace.
    await editor.statusItem("Measure 4, beat 3").waitFor();
    await editor.press(UNDO);
    await editor.statusItem("Measure 4, beat 2").waitFor();
    await editor.press("ControlOrMeta+Shift+Z");
    await editor.statusItem("Measure 4, beat 3").waitFor();
    await editor.press("Home", "Alt+ArrowDown", "6", "g", "Shift+B", "Shift+D");
    // The score gets its file, and the writing goes on.
    await editor.press(SAVE);
    await preview.frame.locator('[data-uri^="file:"]').waitFor();
    await editor.type("5a6.bcb");
    await editor.press("Escape", "Home");
    await preview.waitForValue("half");
    await writer.answer(["Alt+M", "f"], "p");
    await editor.waitForText("<p/>");
    await preview.waitForFocus();
    await editor.press("Alt+ArrowUp", "Alt+ArrowUp", "Alt+ArrowUp", "ArrowRight", "s", "s", "s");
    await editor.press("6");
    await preview.frame.getByRole("status").getByText("No rest follows").waitFor();
    await screenshot(editor, "entry-piano.png");

    assert.equal(
      await saved(editor, "Minuet.musicxml"),
      "D5@0:1 G4@1:1/2 A4@3/2:1/2 B4@2:1/2 C5@5/2:1/2 D5@3:1 G4@4:1 G4@5:1 " +
        "E5@6:1 C5@7:1/2 D5@15/2:1/2 E5@8:1/2 F#5@17/2:1/2 G5@9:1 G4@10:1 G4@11:1 " +
        "G3@0:2 B3@0:2 D4@0:2 A3@2:1 B3@3:3 C4@6:3 B3@9:3",
    );
    assert.equal(editor.read("Minuet.musicxml").match(/<slur /g)?.length, 2);
  });
});

test("a snippet goes on over the barline, and both pieces follow the key", async (t) => {
  await inEditor(t, { files: { "notes.txt": "" } }, async (editor) => {
    const writer = new Writer(editor);
    await writer.newScore("", "Tune", "D", "3/4", "", "1");
    for (const step of "EF") {
      await writer.complete("noteha", "note: half");
      await editor.press(step, "Tab", "4", "Tab");
    }
    await writer.shows("<alter>1</alter>");
    await screenshot(editor, "entry-snippet.png");
    assert.equal(await saved(editor, "Tune.musicxml"), "E4@0:2 F#4@2:2");
  });
});
