/** "MusicXML: Open Preview". There is one preview, which follows the active score. */

import {
  commands,
  type ExtensionContext,
  type TextDocument,
  type TextEditor,
  Uri,
  ViewColumn,
  type WebviewPanel,
  window,
  workspace,
} from "vscode";
import type { Scans } from "../scan/scans";
import { mayBeMusicXml, mayBeScore } from "../scores";
import type { Remembered } from "./messages";
import { Preview } from "./panel";
import type { GetClient } from "./requests";

const VIEW_TYPE = "musicxml.preview";

/** Returns a function that gives the editor of the preview's score while the preview is active. */
export function registerPreview(
  context: ExtensionContext,
  getClient: GetClient,
  scans: Scans,
): () => TextEditor | undefined {
  let preview: Preview | undefined;

  const adopt = (panel: WebviewPanel, document: TextDocument) => {
    preview?.close();
    const own = new Preview(panel, context.extensionUri, document, getClient, scans);
    panel.onDidDispose(() => {
      if (preview === own) preview = undefined;
    });
    preview = own;
  };

  const open = async (target: unknown) => {
    // The button on an editor's title passes that editor's document. The palette passes nothing.
    const document =
      target instanceof Uri
        ? await workspace.openTextDocument(target)
        : window.activeTextEditor?.document;
    if (document?.languageId !== "xml") {
      if (!preview) void window.showInformationMessage("Open a MusicXML score first.");
    } else if (preview) {
      preview.show(document);
    } else {
      const place = { viewColumn: ViewColumn.Beside, preserveFocus: true };
      const options = { retainContextWhenHidden: true };
      adopt(window.createWebviewPanel(VIEW_TYPE, "Preview", place, options), document);
    }
    preview?.reveal();
    // Nothing else starts the server for an old version from git, say.
    if (document?.languageId === "xml" && !getClient() && !mayBeScore(document)) {
      await commands.executeCommand("musicxml.restartServer");
    }
  };

  context.subscriptions.push(
    commands.registerCommand("musicxml.openPreview", open),
    commands.registerCommand("musicxml.typeNotes", async () => {
      await open(undefined);
      preview?.startWriting();
    }),
    commands.registerCommand("musicxml.play", async () => {
      await open(undefined);
      preview?.togglePlayback();
    }),
    window.onDidChangeActiveTextEditor((editor) => {
      if (editor && preview && mayBeMusicXml(editor.document)) preview.show(editor.document);
    }),
    window.registerWebviewPanelSerializer(VIEW_TYPE, {
      async deserializeWebviewPanel(panel, state: Remembered | undefined) {
        try {
          adopt(panel, await workspace.openTextDocument(Uri.parse(state?.uri ?? "", true)));
        } catch {
          // Its score has gone.
          panel.dispose();
        }
      },
    }),
  );
  return () => (preview?.active ? preview.editor() : undefined);
}
