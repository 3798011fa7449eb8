import assert from "node:assert/strict";
import * as fs from "node:fs";
import path from "node:path";
import { test, type TestContext } from "node:test";
import { unzipSync } from "fflate";
import { ScoreFile } from "../../src/mxl/score-file";
import { members, mxl } from "../archives";
import { temporaryFolder } from "./folder";

const POSIX = { skip: process.platform === "win32" && "Windows has other links and modes" };

function archiveOnDisk(t: TestContext): string {
  const file = path.join(temporaryFolder(t), "song.mxl");
  fs.writeFileSync(file, mxl(Buffer.from("<a>é</a>", "latin1")));
  return file;
}

test(
  "saving keeps the link, the mode and the encoding, and never writes in place",
  POSIX,
  async (t) => {
    const file = archiveOnDisk(t);
    const link = `${file}.link`;
    fs.symlinkSync(file, link);
    fs.chmodSync(file, 0o664);
    const { ino } = fs.statSync(file);

    await (await ScoreFile.load(link)).save("<b>é</b>");

    const saved = unzipSync(fs.readFileSync(file))["score.xml"] ?? [];
    assert.equal(Buffer.from(saved).toString("latin1"), "<b>é</b>");
    assert.ok(fs.lstatSync(link).isSymbolicLink());
    assert.equal(fs.statSync(file).mode & 0o777, 0o664);
    assert.notEqual(fs.statSync(file).ino, ino);
    assert.deepEqual(fs.readdirSync(path.dirname(file)).sort(), ["song.mxl", "song.mxl.link"]);
  },
);

test("saving keeps a hard link", POSIX, async (t) => {
  const file = archiveOnDisk(t);
  fs.linkSync(file, `${file}.link`);
  await (await ScoreFile.load(file)).save("<b/>");
  assert.equal(await (await ScoreFile.load(`${file}.link`)).text(), "<b/>");
  assert.deepEqual(fs.readdirSync(path.dirname(file)).sort(), ["song.mxl", "song.mxl.link"]);
});

test("a read-only archive is not replaced", POSIX, async (t) => {
  const file = archiveOnDisk(t);
  fs.chmodSync(file, 0o444);
  await assert.rejects((await ScoreFile.load(file)).save("<b/>"), /read-only/);
  assert.equal(await (await ScoreFile.load(file)).text(), "<a>é</a>");
});

test("what another program wrote during a save stays, and no draft is left", async (t) => {
  const file = archiveOnDisk(t);
  const score = await ScoreFile.load(file);
  fs.writeFileSync(file, mxl("<theirs/>"));
  await assert.rejects(score.save("<mine/>"), /Another program/);
  assert.equal(await (await ScoreFile.load(file)).text(), "<theirs/>");
  assert.deepEqual(fs.readdirSync(path.dirname(file)), ["song.mxl"]);
});

for (const [stored, inEditor] of [
  ["<a>\n</a>\n", "<a>\n</a>\n"],
  ["<a>\r\n</a>\n", "<a>\n</a>\n"],
  ["<a>\r</a>\r", "<a>\r\n</a>\r\n"],
] as const) {
  test(`an archive with no net change is not rewritten: ${JSON.stringify(stored)}`, async (t) => {
    const file = archiveOnDisk(t);
    fs.writeFileSync(file, mxl(stored));
    fs.utimesSync(file, 1, 1);
    await (await ScoreFile.load(file)).save(inEditor);
    assert.deepEqual(new Uint8Array(fs.readFileSync(file)), mxl(stored));
    assert.equal(fs.statSync(file).mtimeMs, 1000);
  });
}

test("other line ends are a change", async (t) => {
  const file = archiveOnDisk(t);
  fs.writeFileSync(file, mxl("<a>\r\n</a>"));
  await (await ScoreFile.load(file)).save("<a>\n</a>");
  assert.equal(members(file)?.["score.xml"], "<a>\n</a>");
});

test("a plain score that is named .mxl is read, and saved as an archive", async (t) => {
  const [file, text] = [archiveOnDisk(t), "<score-partwise>é</score-partwise>"];
  const bytes = Buffer.from(`\uFEFF${text}`, "utf16le");
  fs.writeFileSync(file, bytes);
  const score = await ScoreFile.load(file);
  assert.equal(await score.text(), text);
  await score.save(text);

  // MusicXML wants the media type first, not compressed, and with no extra field.
  const start = "mimetypeapplication/vnd.recordare.musicxml";
  assert.equal(fs.readFileSync(file).toString("latin1", 30, 30 + start.length), start);
  assert.match(members(file)?.["META-INF/container.xml"] ?? "", /full-path="score.musicxml"/);
  assert.equal(members(file)?.["score.musicxml"], bytes.toString("latin1"));
});
