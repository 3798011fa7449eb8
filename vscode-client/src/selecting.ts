/** Moves an editor's selection, so that the next key or command finds it there. */

import { commands, type Range, Selection, type TextEditor, TextEditorRevealType } from "vscode";

export async function select(editor: TextEditor, { start, end }: Range): Promise<void> {
  editor.selection = new Selection(start, end);
  editor.revealRange(editor.selection, TextEditorRevealType.InCenterIfOutsideViewport);
  // The window echoes each selection. Unless that is waited for, it could undo the next key's.
  await commands.executeCommand("noop");
}
