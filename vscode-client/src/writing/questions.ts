/** What a musical edit asks before it is sent to the server. */

import { window } from "vscode";

export interface Request {
  name: string;
  title?: string;
  number?: number;
  text?: string;
}

/** The commands that ask for a number, each with the edit that it stands for. */
const COUNTED: Record<string, { name: string; prompt: string }> = {
  changeDivisions: {
    name: "changeDivisions",
    prompt: "The divisions of a quarter, for this part.",
  },
  tupletOf: { name: "tuplet", prompt: "Into how many notes to divide the note or rest." },
};

/** The edits that ask for a text. The server reads it. */
const WORDED: Record<string, { prompt: string; placeHolder: string }> = {
  lyrics: {
    prompt:
      'The words, from the cursor on. "-" parts syllables, "_" holds one for another note, "*" skips a note, and "2." at the start names the verse.',
    placeHolder: "A-maz-ing grace_",
  },
  dynamic: { prompt: "The dynamic at this note. Nothing removes it.", placeHolder: "p, mf, sfz" },
  key: {
    prompt: "The key from this measure on, in all parts. The notes keep their pitch.",
    placeHolder: "G, Bb, F#m",
  },
  meter: { prompt: "The meter from this measure on, in all parts.", placeHolder: "3/4, 6/8" },
  pickup: { prompt: "The pickup of the piece, in beats. 0 for none.", placeHolder: "1, 0.5" },
};

/** Undefined if the person cancels. */
export async function requestFor(command: string): Promise<Request | undefined> {
  if (command in WORDED) return askText(command);
  const counted = COUNTED[command];
  if (!counted) return { name: command };
  const typed = await window.showInputBox({
    prompt: counted.prompt,
    validateInput: (text) =>
      /^\s*[1-9]\d{0,8}\s*$/.test(text) ? undefined : "Type a whole number.",
  });
  return typed ? { name: counted.name, number: Number(typed) } : undefined;
}

/** A refused text comes back with the reason, so that a long line need not be typed again. */
export async function askAgain({ name, text }: Request, why: string): Promise<Request | undefined> {
  return text === undefined ? undefined : askText(name, text, why);
}

async function askText(name: string, value = "", why?: string): Promise<Request | undefined> {
  const valueSelection: [number, number] = [name === "lyrics" ? value.length : 0, value.length];
  const question = { ...WORDED[name], value, valueSelection };
  // The reason may quote the score, and a prompt turns `[text](address)` into a link.
  const prompt = why?.replaceAll("](", "] (") ?? question.prompt;
  const text = await window.showInputBox({ ...question, prompt });
  return text === undefined ? undefined : { name, text };
}
