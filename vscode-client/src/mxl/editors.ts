/** Takes a score's editors along when it gets another address. */

import {
  commands,
  Range,
  type Tab,
  TabInputText,
  type TextDocument,
  type TextDocumentShowOptions,
  type Uri,
  window,
  workspace,
  WorkspaceEdit,
} from "vscode";

/** Unlike `showTextDocument`, this does not keep the document open for minutes after its tab is closed. */
export async function showText(uri: Uri, options: TextDocumentShowOptions): Promise<void> {
  await commands.executeCommand("vscode.openWith", uri, "default", { preview: false, ...options });
}

export function textTabs(): { tab: Tab; uri: Uri }[] {
  return window.tabGroups.all
    .flatMap(({ tabs }) => tabs)
    .flatMap((tab) => (tab.input instanceof TabInputText ? [{ tab, uri: tab.input.uri }] : []));
}

/** Shows `to` wherever `from` is shown, and closes `from`. Unsaved edits are carried over or dropped. */
export async function moveEditors(from: Uri, to: Uri, edits: "carry" | "drop"): Promise<void> {
  const isOld = ({ uri }: { uri: Uri }) => uri.toString() === from.toString();
  const oldTabs = () => textTabs().flatMap((each) => (isOld(each) ? [each.tab] : []));
  for (const { group, isActive } of oldTabs()) {
    const { viewColumn } = group;
    const selection = window.visibleTextEditors.find(
      (editor) => editor.viewColumn === viewColumn && isOld(editor.document),
    )?.selection;
    const options = { viewColumn, selection, preserveFocus: true, background: !isActive };
    await showText(to, options);
  }
  const old = workspace.textDocuments.find(isOld);
  if (old?.isDirty) {
    if (edits === "carry") await setText(await workspace.openTextDocument(to), old.getText());
    await discard(old, oldTabs()[0]);
  }
  await window.tabGroups.close(oldTabs(), true);
}

async function setText(document: TextDocument, text: string): Promise<void> {
  const edit = new WorkspaceEdit();
  edit.replace(document.uri, new Range(0, 0, document.lineCount, 0), text);
  if (!(await workspace.applyEdit(edit))) throw new Error("The unsaved edits stay in the old tab.");
}

/** VS Code can revert only the active editor. */
async function discard(document: TextDocument, tab: Tab | undefined): Promise<void> {
  await window.showTextDocument(document, tab?.group.viewColumn);
  if (window.activeTextEditor?.document !== document) return;
  await commands.executeCommand("workbench.action.revertAndCloseActiveEditor");
}
