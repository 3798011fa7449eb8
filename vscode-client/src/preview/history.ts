/** Undo and Redo of the score's text, while the preview has the focus. */

import { commands, type Uri, type WebviewPanel } from "vscode";
import { showBeside } from "../beside";

const GROUPS = ["First", "Second", "Third", "Fourth", "Fifth", "Sixth", "Seventh", "Eighth"];

/** VS Code undoes only in the editor that has the focus, so the focus goes there and back. */
export async function stepHistory(
  panel: WebviewPanel,
  uri: Uri,
  step: "undo" | "redo",
): Promise<void> {
  const editor = await showBeside(panel, uri);
  const [there, back] = [editor, panel].map(({ viewColumn }) => GROUPS[(viewColumn ?? 0) - 1]);
  if (!there || !back) throw new Error(`Click in the score's XML to ${step}.`);
  const focus = (group: string) => `workbench.action.focus${group}EditorGroup`;
  // As one command, so that no key can reach the text in between.
  await commands.executeCommand("runCommands", { commands: [focus(there), step, focus(back)] });
}
