import assert from "node:assert/strict";
import { test } from "node:test";
import { inEditor, screenshot } from "./harness";
import { until } from "./harness/until";

const FILE = "song.musicxml";
const SCORE = `<?xml version="1.0" encoding="UTF-8"?>
<score-partwise version="4.0">
  <part-list><score-part id="P1"><part-name>Flute</part-name></score-part></part-list>
  <part id="P1">
    <measure number="1">
      <attributes><divisions>24</divisions><time><beats>2</beats><beat-type>4</beat-type></time></attributes>
      <note>
        <pitch><step>C</step><octave>5</octave></pitch>
        <duration>36</duration>
        <voice>1</voice><type>quarter</type><dot/>
      </note>
      <note>
        <pitch><step>D</step><octave>5</octave></pitch>
        <duration></duration>
        <voice>1</voice><type>eighth</type>
      </note>
      <backup>
        <duration>48</duration>
      </backup>
      <note>
        <pitch><step>E</step><octave>4</octave></pitch>
        <duration>24</duration>
        <voice>2</voice><type>quarter</type>
      </note>
    </measure>
  </part>
</score-partwise>
`;

test("hints count the beats, and completion gives the duration that a note needs", async (t) => {
  await inEditor(t, { files: { [FILE]: SCORE } }, async (editor) => {
    const shows = (line: string) =>
      until(`the line ${line}`, async () => (await editor.lines()).includes(line));

    await editor.runCommand("View: Toggle Primary Side Bar Visibility");
    await shows("<duration>48</duration>half note");
    await shows("<note>beat 2½");
    await shows("<backup>to beat 1");
    await shows("</measure>voice 2: 1 of 2 beats · voice 1: full");

    await editor.goTo(14, "        <duration>".length + 1);
    assert.match((await editor.suggestions())[0] ?? "", /^12\b/);
    await screenshot(editor, "hints-and-completion.png");
    await editor.page.keyboard.press("Enter");
    await shows("<duration>12</duration>");
    assert.equal(await editor.save(FILE), SCORE.replace("<duration><", "<duration>12<"));
  });
});
