/** "MusicXML: Compare with…", and the switch for marking changes in the preview. */

import {
  commands,
  ConfigurationTarget,
  type ExtensionContext,
  type TextEditor,
  Uri,
  ViewColumn,
  type WebviewPanel,
  window,
  workspace,
} from "vscode";
import { fileName, fileUri, isArchive, scoreUri } from "../mxl/address";
import { mayBeMusicXml } from "../scores";
import type { Server } from "../server";
import { SECTION } from "../settings";
import { showPage } from "../webview/html";
import { Comparison, type Other } from "./comparison";
import { MARK_CHANGES } from "./marking";

const NEEDS_TRUST = "Git is run only in a workspace that you trust.";

export function registerCompare(
  context: ExtensionContext,
  server: Server,
  currentEditor: () => TextEditor | undefined,
): void {
  let panel: WebviewPanel | undefined;

  const start = async (target: unknown) => {
    const document = currentEditor()?.document;
    const active = document && mayBeMusicXml(document) ? document.uri : undefined;
    const uri = target instanceof Uri ? (isArchive(target) ? scoreUri(target) : target) : active;
    if (!uri) {
      void window.showInformationMessage("Open a MusicXML score first.");
      return;
    }
    const other = await askForOther(uri);
    if (!other) return;
    panel?.dispose();
    const options = { retainContextWhenHidden: true };
    const title = `Compare ${fileName(uri)}`;
    panel = window.createWebviewPanel("musicxml.compare", title, ViewColumn.Active, options);
    new Comparison(panel, server, uri, other).follow();
    showPage(panel.webview, context.extensionUri, "compare", "");
  };

  context.subscriptions.push(
    commands.registerCommand("musicxml.compareWith", start),
    commands.registerCommand("musicxml.toggleChangeMarks", async () => {
      const settings = workspace.getConfiguration(SECTION);
      const isLocal = settings.inspect(MARK_CHANGES)?.workspaceValue !== undefined;
      const where = isLocal ? ConfigurationTarget.Workspace : ConfigurationTarget.Global;
      if (!workspace.isTrusted) void window.showInformationMessage(NEEDS_TRUST);
      else await settings.update(MARK_CHANGES, !settings.get(MARK_CHANGES), where);
    }),
  );
}

async function askForOther(uri: Uri): Promise<Other | undefined> {
  const choice = await window.showQuickPick(
    [
      { label: "The last commit", source: "commit", name: "the last commit" },
      { label: "The saved file", source: "saved", name: "the saved file" },
      { label: "Another score…", source: "", name: "" },
    ],
    { title: `Compare ${fileName(uri)} with` },
  );
  if (choice?.source === "commit" && !workspace.isTrusted) {
    void window.showInformationMessage(NEEDS_TRUST);
    return undefined;
  }
  if (choice?.source !== "") return choice;
  const [file] =
    (await window.showOpenDialog({
      title: "Compare with",
      openLabel: "Compare",
      defaultUri: Uri.joinPath(fileUri(uri), ".."),
      filters: { Scores: ["musicxml", "mxl", "xml", "mei", "krn"] },
    })) ?? [];
  return file && { source: file.toString(), name: fileName(file) };
}
