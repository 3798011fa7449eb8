/** Names the keys of note entry as the server knows them. They are those of MuseScore. */

/** These work on whichever note has the cursor. */
const ALWAYS = /^(?:(?:Shift\+)?[A-G]|[0-8.NTRQW]|Arrow(?:Left|Right)|Escape|Ctrl\+Alt\+[1-4])$/;
/** These otherwise scroll, or belong to VS Code. */
const ON_A_NOTE =
  /^(?:(?:Ctrl\+|Alt\+|Alt\+Shift\+)?Arrow(?:Up|Down)|Ctrl\+Arrow(?:Left|Right)|Home|End|Delete|Backspace|Ctrl\+[3-9])$/;
/** Ctrl+2 is also the way to the editor beside the panel. */
const WHILE_WRITING = "Ctrl+2";

export interface Situation {
  /** A note was clicked, or an entry key was pressed. */
  holdsNote: boolean;
  isWriting: boolean;
}

type Pressed = Pick<
  KeyboardEvent,
  "code" | "ctrlKey" | "metaKey" | "altKey" | "shiftKey" | "stopPropagation"
>;

/** For the handler of `onKey`, which must be `withAlt`. A key that gets a name is kept from VS Code. */
export function entryKey(key: string, event: Pressed, situation: Situation): string | undefined {
  const base = baseOf(key, event);
  // Some keyboards need Shift for a digit or a dot.
  const isShifted = event.shiftKey && !/^[\d.]$/.test(base);
  const held = [
    (event.ctrlKey || event.metaKey) && "Ctrl",
    event.altKey && "Alt",
    isShifted && "Shift",
  ];
  const name = [...held, base].filter(Boolean).join("+");
  const isTaken =
    ALWAYS.test(name) ||
    (situation.holdsNote && ON_A_NOTE.test(name)) ||
    (situation.isWriting && name === WHILE_WRITING);
  if (!isTaken) return undefined;
  event.stopPropagation();
  return name;
}

/** Where a layout has no Latin letter or no digit on a key, its place on the keyboard counts. */
function baseOf(key: string, { code, shiftKey }: Pressed): string {
  if (code === "NumpadDecimal" && key.length === 1) return ".";
  if (/^Digit\d$/.test(code) && !shiftKey) return code.slice(-1);
  if (key.length > 1) return key;
  return /^Key[A-Z]$/.test(code) && key > "\u024f" ? code.slice(-1) : key.toUpperCase();
}
