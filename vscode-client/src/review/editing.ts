/** Makes a fix as an ordinary edit, and takes it back. */

import { createHash } from "node:crypto";
import { Range, type TextDocument, TextEdit, workspace, WorkspaceEdit } from "vscode";
import { fileName } from "../mxl/address";

/** How to restore a text, as long as it is the one that the edit left. */
export interface Undo {
  digest: string;
  /** The digest of the text before the edit. */
  restored: string;
  start: number;
  end: number;
  text: string;
}

export async function edit(
  document: TextDocument,
  version: number,
  edits: TextEdit[],
): Promise<Undo> {
  if (document.version !== version) throw new Error("The score has changed meanwhile.");
  const before = document.getText();
  await apply(document, edits);
  const after = document.getText();
  const most = Math.min(before.length, after.length);
  let [start, tail] = [0, 0];
  while (start < most && before[start] === after[start]) start++;
  while (tail < most - start && before.at(-tail - 1) === after.at(-tail - 1)) tail++;
  // Whole lines, since no edit can start or end inside a CRLF or a surrogate pair.
  const { range } = document.lineAt(document.positionAt(start));
  const last = document.lineAt(document.positionAt(after.length - tail)).rangeIncludingLineBreak;
  const [from, to] = [document.offsetAt(range.start), document.offsetAt(last.end)];
  // A copy, since a slice would keep the whole text alive.
  const text = structuredClone(before.slice(from, before.length - (after.length - to)));
  return { digest: digest(after), restored: digest(before), start: from, end: to, text };
}

export async function undo(document: TextDocument, step: Undo): Promise<void> {
  const now = digest(document.getText());
  // The editor's own Undo has done it.
  if (now === step.restored) return;
  if (now !== step.digest) {
    throw new Error(`${fileName(document.uri)} has changed since. Undo that in its editor first.`);
  }
  const range = new Range(document.positionAt(step.start), document.positionAt(step.end));
  await apply(document, [TextEdit.replace(range, step.text)]);
}

async function apply(document: TextDocument, edits: TextEdit[]): Promise<void> {
  const change = new WorkspaceEdit();
  change.set(document.uri, edits);
  if (!(await workspace.applyEdit(change))) {
    throw new Error(`${fileName(document.uri)} cannot be edited.`);
  }
}

function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}
