/** Reads the answers to New Score's questions, and makes a silent score of them from a template. */

/** The templates count 24 divisions to a quarter. */
const WHOLE = 96;
const MOST_MEASURES = 999;
const VALUES = ["whole", "half", "quarter", "eighth", "16th", "32nd"];
const MEASURE = / *<measure .*?<\/measure>\n/gs;
const REST = /( *)<note>.*?<\/note>\n/gs;

export interface KeySignature {
  fifths: number;
  mode: "major" | "minor";
}

export interface Meter {
  beats: number;
  unit: number;
}

export interface Outline {
  title: string;
  key: KeySignature;
  meter: Meter;
  /** In divisions. 0 for none. */
  pickup: number;
  /** The pickup is not counted. */
  measures: number;
}

/** `G`, `Bb`, `F# minor` or `Em`. */
export function readKey(text: string): KeySignature | undefined {
  // As in a chord symbol, a capital M after the key's name means major.
  const name = text.replace(/M$/, "maj").toLowerCase();
  const [, step, sign = "", mode = ""] =
    /^([a-g]) ?(#|♯|sharp|b|♭|flat)? ?(m|min|minor|maj|major)?$/.exec(name) ?? [];
  if (!step) return undefined;
  const isMinor = mode === "m" || mode.startsWith("min");
  const alter = sign && (["#", "♯", "sharp"].includes(sign) ? 1 : -1);
  const fifths = "fcgdaeb".indexOf(step) - 1 + 7 * Number(alter) - (isMinor ? 3 : 0);
  return Math.abs(fifths) > 7 ? undefined : { fifths, mode: isMinor ? "minor" : "major" };
}

/** `6/8`, or `3` for 3/4. */
export function readMeter(text: string): Meter | undefined {
  const [, beats, unit = "4"] = /^([1-9]\d?)(?: ?\/ ?(1|2|4|8|16|32))?$/.exec(text) ?? [];
  return beats ? { beats: Number(beats), unit: Number(unit) } : undefined;
}

/** `1.5` beats, or `3/8` of a whole note. It must be shorter than a measure. */
export function readPickup(text: string, { beats, unit }: Meter): number | undefined {
  const [, count, of = unit] = /^(\d*[.,]?\d+)(?: ?\/ ?(\d+))?$/.exec(text) ?? [];
  const length = (Number(count?.replace(",", ".")) * WHOLE) / Number(of);
  return length % (WHOLE / 32) === 0 && length < (beats * WHOLE) / unit ? length : undefined;
}

export function readMeasures(text: string): number | undefined {
  return /^[1-9]\d*$/.test(text) && Number(text) <= MOST_MEASURES ? Number(text) : undefined;
}

/** A name that every file system takes. */
export function fileStem(title: string): string {
  const words = title.replaceAll(/[^\p{L}\p{M}\p{N}',()&-]+/gu, " ").trim();
  const stem = Array.from(words).slice(0, 60).join("").trim();
  return stem && !/^(con|prn|aux|nul|com\d|lpt\d)$/i.test(stem) ? stem : "Untitled";
}

/** Each part of a template has two measures: one with the attributes, and one with the final barline. */
export function blankScore(template: string, outline: Outline): string {
  const { key, meter } = outline;
  const title = outline.title
    .replaceAll(/\p{Cc}/gu, " ")
    .replaceAll(/[&<>]/g, (letter) => `&#${String(letter.charCodeAt(0))};`);
  return template
    .replaceAll("\r\n", "\n")
    .replaceAll(
      /( *)<fifths>0<\/fifths>/g,
      `$1<fifths>${String(key.fifths)}</fifths>\n$1<mode>${key.mode}</mode>`,
    )
    .replaceAll("<beats>4", `<beats>${String(meter.beats)}`)
    .replaceAll("<beat-type>4", `<beat-type>${String(meter.unit)}`)
    .replaceAll(/(?: *<measure .*?<\/measure>\n){2}/gs, (two) => measuresOf(two, outline))
    .replace("Untitled", () => title);
}

function measuresOf(two: string, { meter, pickup, measures }: Outline): string {
  const [first = "", last = ""] = two.match(MEASURE) ?? [];
  const attributes = / *<attributes>.*<\/attributes>\n/s.exec(first)?.[0] ?? "";
  const plain = first.replace(attributes, "");
  const bar = (meter.beats * WHOLE) / meter.unit;
  const all = Array.from({ length: measures }, (_, at) =>
    lasting(at + 1 < measures ? plain : last, bar).replace(/"\d"/, `"${String(at + 1)}"`),
  );
  if (pickup) {
    const rests = plain.replaceAll(REST, (rest, indent: string) => restsFor(pickup, rest, indent));
    all.unshift(
      rests
        .replaceAll(/(<backup>\s*<duration>)\d+/g, `$1${String(pickup)}`)
        .replace(/"\d"/, '"0" implicit="yes"'),
    );
  }
  return all.join("").replace("\n", `\n${attributes}`);
}

function lasting(music: string, length: number): string {
  return music.replaceAll(`<duration>${String(WHOLE)}<`, `<duration>${String(length)}<`);
}

/** The short values come first, so that the longer ones stand on their beats. */
function restsFor(length: number, measureRest: string, indent: string): string {
  const rests: string[] = [];
  let left = length;
  for (const [halvings, type] of VALUES.entries()) {
    for (const size = WHOLE / 2 ** halvings; left >= size; left -= size) {
      const rest = lasting(measureRest, size).replace(' measure="yes"', "");
      rests.unshift(rest.replace("</voice>", `</voice>\n${indent}  <type>${type}</type>`));
    }
  }
  return rests.join("");
}
