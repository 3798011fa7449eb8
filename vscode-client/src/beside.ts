/** Shows a score's XML for a panel that takes keys of its own. */

import {
  type Range,
  TabInputText,
  type TextEditor,
  type Uri,
  ViewColumn,
  type WebviewPanel,
  window,
} from "vscode";

/** The panel keeps the focus and stays in view. Else its next key would overwrite the selection. */
export function showBeside(panel: WebviewPanel, uri: Uri, selection?: Range): Thenable<TextEditor> {
  const holds = ({ input }: { input: unknown }) =>
    input instanceof TabInputText && input.uri.toString() === uri.toString();
  const others = window.tabGroups.all.filter(({ viewColumn }) => viewColumn !== panel.viewColumn);
  const group =
    others.find(({ activeTab }) => activeTab && holds(activeTab)) ??
    others.find(({ tabs }) => tabs.some(holds));
  const viewColumn = group?.viewColumn ?? ViewColumn.Beside;
  return window.showTextDocument(uri, { viewColumn, selection, preserveFocus: true });
}
