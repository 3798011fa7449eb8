import assert from "node:assert/strict";
import { test } from "node:test";
import { Uint8ArrayReader, ZipReader } from "@zip.js/zip.js/index-native.cjs";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { Archive } from "../../src/mxl/archive";
import { MAX_BYTES } from "../../src/mxl/limits";
import { mxl } from "../archives";

const XML = strToU8("<score-partwise/>");

async function scoreName(data: Uint8Array): Promise<string> {
  return (await Archive.open(data)).scoreName;
}

/** An archive of one score, whose headers state another size. */
function stating(size: number): Uint8Array {
  const data = Buffer.from(zipSync({ "score.xml": new Uint8Array(100_000) }));
  data.writeUInt32LE(size, 22);
  data.writeUInt32LE(size, data.lastIndexOf("PK\x01\x02") + 24);
  return data;
}

test("the container names the score", async () => {
  assert.equal(await scoreName(mxl(XML, "in/my song", { "a.xml": XML })), "in/my song");
  const container =
    '<c><!-- <rootfile full-path="a.xml"/> --><rootfile full-path="b%20&amp;.xml"/></c>';
  const files = { "META-INF/container.xml": strToU8(container), "a.xml": XML, "b &.xml": XML };
  assert.equal(await scoreName(zipSync(files)), "b &.xml");
});

test("with no container or a broken one, the topmost XML file is the score", async () => {
  const files = { "__MACOSX/a.xml": XML, "parts/more/b.xml": XML, "parts/c.MusicXML": XML };
  assert.equal(await scoreName(zipSync(files)), "parts/c.MusicXML");
  const broken = { "META-INF/container.xml": strToU8("<container"), ...files };
  assert.equal(await scoreName(zipSync(broken)), "parts/c.MusicXML");
});

test("a member's name does not lead out of the archive", async () => {
  assert.equal(await scoreName(mxl(XML, "../../other.mxl/a.xml")), "other.mxl/a.xml");
});

test("what is no compressed score is refused with the reason", async () => {
  await assert.rejects(Archive.open(new Uint8Array()), /corrupt/);
  await assert.rejects(Archive.open(mxl(XML).subarray(0, 200)), /corrupt/);
  await assert.rejects(Archive.open(zipSync({ "a.txt": XML })), /holds no MusicXML/);
});

test("the limit holds for reading and for writing, whatever size is stated", async () => {
  await assert.rejects(Archive.open(stating(MAX_BYTES + 1)), /256 MiB/);
  await assert.rejects((await Archive.open(stating(10))).readScore(), /corrupt/);
  const archive = await Archive.open(mxl(XML));
  await assert.rejects(archive.withScore(new Uint8Array(MAX_BYTES + 1)), /256 MiB/);
});

test("the other members keep their order, content, dates and compression", async () => {
  const before = mxl(XML);
  const after = await (await Archive.open(before)).withScore(strToU8("<new/>"));
  assert.deepEqual(
    { ...unzipSync(after) },
    { ...unzipSync(before), "score.xml": strToU8("<new/>") },
  );

  const others = async (data: Uint8Array) =>
    (await new ZipReader(new Uint8ArrayReader(data)).getEntries())
      .filter((entry) => entry.filename !== "score.xml")
      .map((entry) => [entry.filename, entry.lastModDate, entry.directory || entry.compressedSize]);
  assert.deepEqual(await others(after), await others(before));
  // Programs tell the format by these bytes.
  assert.equal(strFromU8(after.subarray(30, 72)), "mimetypeapplication/vnd.recordare.musicxml");
});

for (const name of [Buffer.from("Étude.xml"), Buffer.from("\x90tude.xml", "latin1")]) {
  test(`a name with no flag for UTF-8 keeps its bytes: ${name.toString("hex")}`, async () => {
    const standIn = "x".repeat(name.length);
    const container = strToU8('<container><rootfile full-path="Étude.xml"/></container>');
    const packed = zipSync({ "META-INF/container.xml": container, "a.xml": XML, [standIn]: XML });
    const bytes = (data: Uint8Array) => Buffer.from(data).toString("latin1");
    const before = Buffer.from(bytes(packed).replaceAll(standIn, bytes(name)), "latin1");
    const names = async (data: Uint8Array) =>
      (await new ZipReader(new Uint8ArrayReader(data)).getEntries()).map((entry) => [
        bytes(entry.rawFilename),
        entry.bitFlag?.languageEncodingFlag,
      ]);
    assert.equal(await scoreName(before), "Étude.xml");
    const after = await (await Archive.open(before)).withScore(strToU8("<new/>"));
    assert.deepEqual(await names(after), await names(before));
  });
}
