import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { strToU8, zipSync } from "fflate";
import { illustrate, inEditor, screenshot } from "./harness";
import { PROJECT } from "./harness/paths";
import { hoverPicture, Preview } from "./harness/pictures";
import { until } from "./harness/until";
import { WRONG_DURATION } from "./scores";

const MINUET = readFileSync(path.join(PROJECT, "examples", "minuet.musicxml"), "utf8");
const SETTINGS = { "editor.autoClosingBrackets": "never", "editor.quickSuggestions": false };
const HIDE_SIDE_BAR = "View: Toggle Primary Side Bar Visibility";

function lineOf(text: string, snippet: string): number {
  return text.slice(0, text.indexOf(snippet)).split("\n").length;
}

test("the hover shows the measure without scrolling, and the message once", async (t) => {
  await inEditor(t, { files: { "minuet.musicxml": MINUET } }, async (editor) => {
    await editor.runCommand(HIDE_SIDE_BAR);
    const line = lineOf(MINUET, "<pitch><step>C</step><octave>3") - 1;
    await editor.goTo(line, 9);
    await editor.waitForSquiggle("error", line);
    const { svg, inView, text } = await hoverPicture(editor);
    assert.ok(inView);
    assert.match(svg, /voice 2/);
    assert.equal(text.match(/Voice 2 runs/g)?.length, 1);
    await illustrate(editor, "hover.png");
  });
});

test("the preview marks findings, follows edits and is linked to the XML", async (t) => {
  const files = { "minuet.musicxml": MINUET };
  await inEditor(t, { files, settings: SETTINGS }, async (editor) => {
    const { keyboard } = editor.page;
    await editor.runCommand(HIDE_SIDE_BAR);
    const preview = await Preview.open(editor, "button");
    const wrong = preview.note(0, 2);
    await wrong.and(preview.notes("error")).waitFor();
    assert.match((await wrong.textContent()) ?? "", /A quarter lasts 4.*duration-mismatch/);
    assert.equal(await preview.notes("warning").count(), 2);

    const height = () => wrong.evaluate((note) => note.getBoundingClientRect().height);
    const small = await height();
    await preview.frame.getByLabel("Zoom In").click();
    await until("larger notes", async () => (await height()) > 1.15 * small);

    const line = lineOf(MINUET, "<duration>6");
    await wrong.locator("use").click();
    await editor.waitForSelection(line - 2, line + 4);
    await wrong.and(preview.notes("cursor")).waitFor();
    await illustrate(editor, "preview.png");

    await editor.runCommand("View: Focus First Editor Group");
    const selected = /<note>\s*<pitch><step>B.*?<\/note>/s.exec(MINUET)?.[0] ?? "";
    await editor.statusItem(`(${selected.length} selected)`).waitFor();
    await editor.goTo(lineOf(MINUET, "<step>D"));
    await preview.note(0, 3).and(preview.notes("cursor")).waitFor();

    const notes = await preview.notes().count();
    await editor.goTo(line + 4, 14);
    await keyboard.insertText("<note><rest");
    await until("the notice", async () => (await preview.notice()).includes("not well-formed"));
    assert.equal(await preview.notes().count(), notes);
    await keyboard.insertText("/><duration>4</duration><voice>1</voice><type>quarter</type></note>");
    await until("the new rest", async () => (await preview.notes().count()) === notes + 1);
    assert.equal(await preview.notice(), "");
  });
});

test("a long preview draws the pages in view, keeps its place, and keeps text as text", async (t) => {
  const markup = "<img src=x onerror=alert(1)>";
  const lyric = `<lyric><text>${markup.replace("<", "&lt;")}</text></lyric>`;
  const attributes = "<attributes><divisions>1</divisions></attributes>";
  const measures = Array.from(
    { length: 2000 },
    (_, index) =>
      `<measure number="${index + 1}">${index ? "" : attributes}<note><pitch><step>C</step><octave>5</octave></pitch>` +
      `<duration>4</duration><type>whole</type>${index ? "" : lyric}</note></measure>\n`,
  );
  const score =
    '<score-partwise><part-list><score-part id="P1"><part-name/></score-part></part-list>' +
    `<part id="P1">${measures.join("")}</part></score-partwise>`;

  await inEditor(t, { files: { "long.musicxml": score }, settings: SETTINGS }, async (editor) => {
    const preview = await Preview.open(editor);
    await preview.frame.getByText(markup).waitFor({ state: "attached" });
    assert.equal(await preview.frame.locator("img").count(), 0);

    await editor.goTo(1501, (measures[1500] ?? "").indexOf("C</step>") + 1);
    const [edited, neighbour] = [preview.note(1500, 0), preview.note(1488, 0)];
    await edited.and(preview.notes("cursor")).waitFor();
    await preview.note(1505, 0).waitFor();
    assert.ok(await preview.isInView(edited));
    assert.ok((await preview.drawnPages()) < 20);
    assert.equal(await preview.note(0, 1).count(), 0);

    const top = (note: typeof edited) => note.evaluate((it) => it.getBoundingClientRect().top);
    const [before, neighbourBefore] = [await top(edited), await top(neighbour)];
    await editor.page.keyboard.press("Delete");
    await editor.page.keyboard.type("E");
    await until("a higher note", async () => (await top(edited)) < before - 3);
    assert.ok(Math.abs((await top(neighbour)) - neighbourBefore) < 2);
  });
});

test("a score inside an archive has its preview", async (t) => {
  const files = {
    "notes.txt": "",
    "minuet.mxl": zipSync({ "minuet.musicxml": strToU8(MINUET) }),
  };
  await inEditor(t, { files }, async (editor) => {
    await editor.open("minuet.mxl", "minuet");
    await editor.waitForText("score-partwise");
    const preview = await Preview.open(editor);
    await preview.note(0, 2).and(preview.notes("error")).locator("use").click();
    const line = lineOf(MINUET, "<duration>6");
    await editor.waitForSelection(line - 2, line + 4);
    assert.ok((await editor.tabs()).includes("Preview minuet.mxl"));
  });
});

test("the preview follows the active score, marks a wedge, plays, and outlasts a reload", async (t) => {
  const wedge = '<wedge type="crescendo"/>';
  const direction = `<direction><direction-type>${wedge}</direction-type></direction>\n`;
  const files = {
    "minuet.musicxml": MINUET,
    "wedge.musicxml": WRONG_DURATION.replace(">6<", ">4<").replace("<note>", `${direction}<note>`),
  };
  await inEditor(t, { files, settings: SETTINGS }, async (editor) => {
    await editor.runCommand(HIDE_SIDE_BAR);
    const preview = await Preview.open(editor);
    await editor.goTo(lineOf(MINUET, "<step>E"));
    await preview.note(1, 0).and(preview.notes("cursor")).waitFor();
    const heard = await preview.whatSounds(() => editor.runCommand("MusicXML: Play from Cursor"));
    assert.match(heard[0] ?? "", /^note-0-1-/);
    assert.match(heard.at(-1) ?? "", /^note-0-3-/);

    await editor.open("wedge.musicxml");
    const sign = preview.frame.locator('[id^="sign-"].warning');
    await sign.click();
    await editor.waitForSelection(7, 7);
    await editor.runCommand("View: Focus First Editor Group");
    await editor.statusItem(`(${wedge.length} selected)`).waitFor();
    assert.equal(await preview.notes("warning").count(), 0);
    await screenshot(editor, "preview-wedge.png");

    await editor.reload();
    await sign.waitFor();
    assert.ok((await editor.tabs()).includes("Preview wedge.musicxml"));
  });
});
