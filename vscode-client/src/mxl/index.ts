/** Opening an `.mxl` leads to the XML inside it, in an ordinary text editor. */

import {
  type CustomReadonlyEditorProvider,
  type ExtensionContext,
  type LogOutputChannel,
  type Uri,
  type WebviewPanel,
  window,
  workspace,
} from "vscode";
import { ARCHIVE_SCHEME } from "../scores";
import { scoreUri } from "./address";
import { decorateArchives } from "./decorations";
import { ArchiveFileSystem } from "./file-system";
import { Refusal } from "./limits";
import { ScoreFile } from "./score-file";

export function registerArchives(context: ExtensionContext, output: LogOutputChannel): void {
  // Only a custom editor can claim a binary file. This one hands over to the text editor and closes.
  const opener: CustomReadonlyEditorProvider = {
    openCustomDocument: (uri) => ({ uri, dispose: () => undefined }),
    resolveCustomEditor({ uri }, panel) {
      // VS Code reports an error for a panel that closes before this has returned.
      void showScore(uri, panel).catch((error: unknown) => {
        output.error(`${uri.toString()} cannot be opened.`, error);
        explain(error, panel);
      });
    },
  };
  context.subscriptions.push(
    workspace.registerFileSystemProvider(ARCHIVE_SCHEME, new ArchiveFileSystem(), {
      isCaseSensitive: true,
    }),
    window.registerCustomEditorProvider("musicxml.archive", opener),
    decorateArchives(),
  );
}

async function showScore(archive: Uri, panel: WebviewPanel): Promise<void> {
  if (archive.scheme !== "file") throw new Refusal("Only an archive on disk can be opened.");
  const { viewColumn, active } = panel;
  const score = await ScoreFile.load(archive.fsPath);
  // VS Code would wrap a refusal in an error of its own.
  await score.text();
  const document = await workspace.openTextDocument(scoreUri(archive));
  await window.showTextDocument(document, { viewColumn, preserveFocus: !active, preview: false });
  panel.dispose();
}

function explain(error: unknown, panel: WebviewPanel): void {
  const reason = error instanceof Refusal ? error.message : '"MusicXML: Show Output" says why.';
  panel.webview.html = `<!DOCTYPE html>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'">
<p>This compressed score cannot be opened. ${reason}</p>`;
}
