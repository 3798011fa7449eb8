/** A measure of 2/4 whose first quarter lasts a dotted quarter. */
export const WRONG_DURATION = `<?xml version="1.0" encoding="UTF-8"?>
<score-partwise version="4.0">
  <part-list><score-part id="P1"><part-name>Flute</part-name></score-part></part-list>
  <part id="P1">
    <measure number="1">
      <attributes><divisions>4</divisions><time><beats>2</beats><beat-type>4</beat-type></time></attributes>
      <note><pitch><step>C</step><octave>5</octave></pitch>
        <duration>6</duration>
        <type>quarter</type></note>
      <note><pitch><step>D</step><octave>5</octave></pitch>
        <duration>4</duration>
        <type>quarter</type></note>
    </measure>
  </part>
</score-partwise>
`;
export const WRONG_LINE = 8;
/** The line of the second duration. */
export const RIGHT_LINE = 11;

export const RIGHT_DURATION = WRONG_DURATION.replace("<duration>6<", "<duration>4<");

/** A score with one measure for each of these durations, which is that of the first of its two quarters. */
export function withDurations(...durations: number[]): string {
  const [measure = ""] = / *<measure.*<\/measure>\n/s.exec(WRONG_DURATION) ?? [];
  const measures = durations.map((duration, index) =>
    (index ? measure.replace(/ *<attributes>.*\n/, "") : measure)
      .replace('number="1"', `number="${index + 1}"`)
      .replace("<duration>6<", `<duration>${duration}<`),
  );
  return WRONG_DURATION.replace(measure, measures.join(""));
}
