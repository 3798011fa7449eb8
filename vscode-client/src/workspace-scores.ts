/** Whether the workspace is worth starting the server for, before any score is opened. */

import { open } from "node:fs/promises";
import { type Uri, workspace } from "vscode";

const MOST_XML_FILES = 200;
const HEAD_BYTES = 8192;

export async function holdsScores(): Promise<boolean> {
  if ((await workspace.findFiles("**/*.{musicxml,mxl,mei,krn}", undefined, 1)).length) return true;
  for (const file of await workspace.findFiles("**/*.xml", undefined, MOST_XML_FILES)) {
    if (await startsLikeScore(file).catch(() => false)) return true;
  }
  return false;
}

async function startsLikeScore({ fsPath }: Uri): Promise<boolean> {
  const file = await open(fsPath);
  try {
    const { buffer } = await file.read(Buffer.alloc(HEAD_BYTES));
    // Without its zeros, UTF-16 reads as ASCII.
    return /score-(part|time)wise/.test(buffer.toString("latin1").replaceAll("\0", ""));
  } finally {
    await file.close();
  }
}
