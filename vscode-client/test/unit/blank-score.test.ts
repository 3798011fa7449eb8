import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { blankScore, fileStem, readKey, readMeter, readPickup } from "../../src/writing/blank-score";

const TEMPLATES = path.join(__dirname, "..", "..", "..", "musicxml_lsp", "templates");
const SIX_EIGHT = { beats: 6, unit: 8 };

test("keys, meters and pickups are read as musicians write them", () => {
  const keys = ["G", "bb", "b", "F#m", "E♭ minor", "c sharp major", "GM", "G#", "H"];
  const fifths = keys.map((name) => readKey(name)?.fifths);
  assert.deepEqual(fifths, [1, -2, 5, 3, -6, 7, 1, undefined, undefined]);
  assert.deepEqual(["6/8", "3", "3/5"].map(readMeter), [SIX_EIGHT, { beats: 3, unit: 4 }, undefined]);
  const pickups = ["0", "1", "1,5", "1/4", "6", "0.3", "1/0", "x"];
  const lengths = pickups.map((text) => readPickup(text, SIX_EIGHT));
  assert.deepEqual(lengths, [0, 12, 18, 24, undefined, undefined, undefined, undefined]);
});

test("a title gives a file name that stays in its folder", () => {
  const titles = ["Für Elise", "../a/b: c?", "???", "NUL"];
  assert.deepEqual(titles.map(fileStem), ["Für Elise", "a b c", "Untitled", "Untitled"]);
});

test("every part and staff gets the key, the meter, the pickup and the measures", () => {
  const template = readFileSync(path.join(TEMPLATES, "voice-and-piano.musicxml"), "utf8");
  const key = { fifths: -2, mode: "minor" } as const;
  const score = blankScore(template, { title: "$& <b>", key, meter: SIX_EIGHT, pickup: 18, measures: 2 });
  const all = (pattern: RegExp) => [...score.matchAll(pattern)].map((found) => found[1]).join(" ");
  assert.equal(all(/<work-title>(.*)</g), "$&#38; &#60;b&#62;");
  assert.equal(all(/<measure number="(\d)/g), "0 1 2 0 1 2");
  assert.equal(all(/<(?:fifths|beats|beat-type)>(.*)</g), "-2 6 8 -2 6 8");
  assert.equal(all(/<duration>(\d+)/g), "6 12 72 72 6 12 18 6 12 72 72 72 72 72 72");
  assert.equal(all(/<type>(\w+)/g), "16th eighth 16th eighth 16th eighth");
  assert.equal(all(/(implicit|light-heavy)/g), "implicit light-heavy implicit light-heavy");
});
