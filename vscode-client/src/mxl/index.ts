/** Opening an `.mxl` leads to the XML inside it, in an ordinary text editor. */

import {
  type CustomReadonlyEditorProvider,
  Disposable,
  type ExtensionContext,
  type LogOutputChannel,
  type Range,
  type TextDocument,
  type Uri,
  type WebviewPanel,
  window,
  workspace,
} from "vscode";
import { ARCHIVE_SCHEME } from "../scores";
import { isArchive, scoreUri } from "./address";
import { decorateArchives } from "./decorations";
import { showText } from "./editors";
import { ArchiveFileSystem } from "./file-system";
import { Refusal } from "./limits";
import { followRenames, packSaved, registerSaveAs } from "./saving";
import { ScoreFile } from "./score-file";

export function registerArchives(context: ExtensionContext, output: LogOutputChannel): void {
  const archives = new ArchiveFileSystem();
  const report = (what: string) => (error: unknown) => {
    output.error(what, error);
    void window.showErrorMessage(`${what} ${reasonOf(error)}`);
  };
  // After Save As, VS Code opens the new file. That waits until it is packed, and keeps the cursor.
  const justSaved = new Map<string, { packed: Promise<void>; selection: Range | undefined }>();
  // Only a custom editor can claim a binary file. This one hands over to the text editor and closes.
  const opener: CustomReadonlyEditorProvider = {
    openCustomDocument: (uri) => ({ uri, dispose: () => undefined }),
    resolveCustomEditor({ uri }, panel) {
      const saved = justSaved.get(uri.toString());
      justSaved.delete(uri.toString());
      // VS Code reports an error for a panel that closes before this has returned.
      void Promise.resolve(saved?.packed)
        .then(() => showScore(uri, panel, saved?.selection))
        .catch((error: unknown) => {
          output.error(`${uri.toString()} cannot be opened.`, error);
          explain(error, panel);
        });
    },
  };
  context.subscriptions.push(
    workspace.registerFileSystemProvider(ARCHIVE_SCHEME, archives, { isCaseSensitive: true }),
    window.registerCustomEditorProvider("musicxml.archive", opener),
    decorateArchives(),
    watchOpenScores(archives),
    registerSaveAs(archives),
    workspace.onDidSaveTextDocument((document) => {
      const { uri } = document;
      if (!isArchive(uri) || !/score-(part|time)wise/.test(document.getText())) return;
      const packed = packSaved(uri).catch(
        report("The score was saved as plain XML, and could not be compressed."),
      );
      justSaved.set(uri.toString(), { packed, selection: window.activeTextEditor?.selection });
    }),
    workspace.onDidRenameFiles((event) =>
      followRenames(event).catch(report("The editor could not follow the renamed archive.")),
    ),
  );
}

/** VS Code watches only the documents that are in view. */
function watchOpenScores(archives: ArchiveFileSystem): Disposable {
  const watchers = new Map<string, Disposable>();
  const watch = ({ uri }: TextDocument) => {
    if (uri.scheme === ARCHIVE_SCHEME) watchers.set(uri.toString(), archives.watch(uri));
  };
  workspace.textDocuments.forEach(watch);
  return Disposable.from(
    workspace.onDidOpenTextDocument(watch),
    workspace.onDidCloseTextDocument(({ uri }) => {
      watchers.get(uri.toString())?.dispose();
      watchers.delete(uri.toString());
      archives.closed(uri);
    }),
    new Disposable(() => {
      for (const watcher of watchers.values()) watcher.dispose();
    }),
  );
}

async function showScore(archive: Uri, panel: WebviewPanel, selection?: Range): Promise<void> {
  if (archive.scheme !== "file") throw new Refusal("Only an archive on disk can be opened.");
  const { viewColumn, active } = panel;
  const score = await ScoreFile.load(archive.fsPath);
  // VS Code would wrap a refusal in an error of its own.
  await score.text();
  await showText(scoreUri(archive), { viewColumn, selection, preserveFocus: !active });
  panel.dispose();
}

function reasonOf(error: unknown): string {
  return error instanceof Refusal ? error.message : '"MusicXML: Show Output" says why.';
}

function explain(error: unknown, panel: WebviewPanel): void {
  panel.webview.html = `<!DOCTYPE html>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'">
<p>This compressed score cannot be opened. ${reasonOf(error)}</p>`;
}
