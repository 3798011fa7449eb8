import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { inEditor, screenshot } from "./harness";
import { PROJECT, pythonExecutable } from "./harness/paths";
import { ReviewPanel } from "./harness/review";

const INSTALL = { timeout: 15 * 60_000 };
const FIRST_NOTE_LINE = 4;
const TUNE = [
  '<score-partwise version="4.0">',
  '<part-list><score-part id="P1"><part-name>Flute</part-name></score-part></part-list><part id="P1">',
  '<measure number="1"><attributes><divisions>1</divisions><time><beats>4</beats><beat-type>4</beat-type></time></attributes>',
  ...["C", "D", "F", "G"].map(
    (step) =>
      `<note><pitch><step>${step}</step><octave>5</octave></pitch><duration>1</duration><type>quarter</type></note>`,
  ),
  "</measure></part></score-partwise>",
].join("\n");

/** A MIDI file with one track of quarters, at 96 pulses each. */
function played(...keys: number[]): Uint8Array {
  const track = [...keys.flatMap((key) => [0, 0x90, key, 80, 96, 0x80, key, 0]), 0, 0xff, 0x2f, 0];
  const chunk = (name: string, bytes: number[]) => [
    ...Buffer.from(name),
    ...[0, 0, 0, bytes.length],
    ...bytes,
  ];
  return Uint8Array.from([...chunk("MThd", [0, 0, 0, 1, 0, 96]), ...chunk("MTrk", track)]);
}

test("the private server gets the libraries for a scan and for MIDI when they are first needed", async (t) => {
  const files = {
    "minuet.musicxml": readFileSync(path.join(PROJECT, "examples", "minuet.musicxml"), "utf8"),
    "minuet.png": readFileSync(path.join(__dirname, "minuet-scan.png")),
    "tune.mid": played(72, 74, 76, 79),
    "musicxml-lsp.toml": 'scan = "{stem}.png"\nreferences = ["{stem}.mid"]\n',
  };
  await inEditor(t, { files, serverOnPath: false }, async (editor) => {
    const notice = (text: string) => editor.notifications().filter({ hasText: text });
    const installed = async (what: string) => {
      await notice(`Installing the ${what}`).waitFor();
      await notice(`Installing the ${what}`).waitFor({ state: "detached", ...INSTALL });
    };
    symlinkSync(pythonExecutable(), path.join(editor.programs, "python3"));
    await notice("needs the musicxml-lsp server").getByRole("button", { name: "Install" }).click();
    await installed("MusicXML server");
    await editor.statusItem("Score not checked").waitFor({ state: "detached" });

    await editor.runCommand("MusicXML: Proofread");
    await editor.choose("All measures");
    await installed("libraries for scans");
    await new ReviewPanel(editor).frame.locator(".scan-frame").waitFor();
    await screenshot(editor, "scan-installed.png");

    await editor.runCommand("View: Close All Editors");
    writeFileSync(path.join(editor.folder, "tune.musicxml"), TUNE);
    await editor.open("tune.musicxml");
    await installed("libraries for MIDI files");
    await editor.waitForSquiggle("warning", FIRST_NOTE_LINE + 2);
  });
});
