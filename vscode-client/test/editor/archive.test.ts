import assert from "node:assert/strict";
import { readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { unzipSync } from "fflate";
import { mxl } from "../archives";
import { inEditor, screenshot } from "./harness";
import { serverExecutable } from "./harness/paths";
import { until } from "./harness/until";
import { WRONG_DURATION, WRONG_LINE } from "./scores";

const SCORE = WRONG_DURATION.replace("UTF-8", "ISO-8859-1").replace("Flute", "Flûte");
const archive = (score: string) => mxl(Buffer.from(score, "latin1"));

test("an .mxl is opened, walked through, fixed and saved", async (t) => {
  const file = "old.mxl/my song #1.mxl";
  const files = {
    "notes.txt": "To do\n",
    [file]: archive(SCORE),
    "nested.MXL": mxl(SCORE.replace("Flûte", "Oboe"), "parts/oboe"),
    "misread.mxl": mxl(SCORE),
    "broken.mxl": "PK, but no more",
  };
  await inEditor(t, { files }, async (editor) => {
    const onDisk = path.join(editor.folder, file);
    await editor.open("my song #1.mxl");
    await editor.waitForSquiggle("error", WRONG_LINE);
    await editor.waitForText("Flûte");
    await until("the opener's tab to close", async () => (await editor.tabs()).length === 2);
    assert.deepEqual(await editor.tabs(), ["notes", "my song #1.mxl"]);

    await editor.goTo(WRONG_LINE + 3, 12);
    await editor.statusItem("Measure 1, beat 2").click();
    await editor.answer("7", "This part has no such measure.");
    await screenshot(editor, "go-to-measure.png");
    await editor.answer("1");
    await editor.statusItem("Ln 5, Col 5").waitFor();

    await editor.goTo(WRONG_LINE, 12);
    assert.equal(await editor.applyFirstFix(), "Set the duration of C5 on beat 1 to 4");
    await editor.waitForNoSquiggle("error", WRONG_LINE);
    await editor.save(file);
    const fixed = SCORE.replace("<duration>6<", "<duration>4<");
    assert.deepEqual(unzipSync(readFileSync(onDisk)), unzipSync(archive(fixed)));

    // A notation program exports the score again.
    writeFileSync(onDisk, archive(SCORE.replace("Flûte", "Piccolo")));
    await editor.waitForText("Piccolo");
    await editor.waitForSquiggle("error", WRONG_LINE);

    await editor.open("nested.MXL");
    await editor.waitForText("Oboe");
    await editor.waitForSquiggle("error", WRONG_LINE);

    // These bytes are UTF-8. Once they are declared so, the editor shows their letters.
    await editor.open("misread.mxl");
    await editor.waitForText("FlÃ»te");
    await editor.waitForSquiggle("warning", 1);
    await editor.goTo(1, 33);
    assert.equal(await editor.applyFirstFix(), "Declare UTF-8");
    await editor.save("misread.mxl");
    await editor.waitForText("Flûte");
    const declared = unzipSync(readFileSync(path.join(editor.folder, "misread.mxl")));
    assert.deepEqual(declared, unzipSync(mxl(SCORE.replace("ISO-8859-1", "UTF-8"))));

    await editor.open("broken.mxl");
    await editor.webviewText("The archive is corrupt").waitFor();
    await screenshot(editor, "broken-archive.png");
    assert.equal(await editor.notifications().count(), 0);
  });
});

test("an .mxl waits for the server, and with none a save fails and loses nothing", async (t) => {
  const files = { "notes.txt": "To do\n", "song.mxl": archive(SCORE) };
  await inEditor(t, { files, serverOnPath: false }, async (editor) => {
    const [onDisk, link] = [
      path.join(editor.folder, "song.mxl"),
      path.join(editor.programs, "musicxml-lsp"),
    ];
    const offer = editor.notifications().filter({ hasText: "Install it" });
    await offer.waitFor();
    await editor.open("song.mxl");
    await editor.webviewText("need the MusicXML server").waitFor();
    symlinkSync(serverExecutable(), link);
    await editor.runCommand("MusicXML: Restart Server");
    await editor.waitForText("Flûte");
    await editor.waitForTabs("notes", "song.mxl");

    // VS Code restores the editor before the server is up.
    await editor.reload();
    await editor.waitForText("Flûte");
    await editor.waitForSquiggle("error", WRONG_LINE);
    await editor.goTo(WRONG_LINE, 12);
    await editor.applyFirstFix();
    await editor.waitForUnsaved(1);

    rmSync(link);
    await editor.runCommand("MusicXML: Restart Server");
    await offer.waitFor();
    await editor.press("ControlOrMeta+S");
    await editor.notifications().filter({ hasText: "need the MusicXML server" }).waitFor();
    await screenshot(editor, "archive-with-no-server.png");
    await editor.waitForUnsaved(1);
    assert.deepEqual(new Uint8Array(readFileSync(onDisk)), archive(SCORE));

    symlinkSync(serverExecutable(), link);
    await editor.runCommand("MusicXML: Restart Server");
    await editor.save("song.mxl");
    const fixed = SCORE.replace("<duration>6<", "<duration>4<");
    assert.deepEqual(unzipSync(readFileSync(onDisk)), unzipSync(archive(fixed)));
  });
});
