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
import type { Server } from "../server";
import { isArchive, scoreUri } from "./address";
import { decorateArchives } from "./decorations";
import { showText } from "./editors";
import { ArchiveFileSystem } from "./file-system";
import { ArchiveRequests, NoServer, Refusal } from "./requests";
import { followRenames, packSaved, registerSaveAs } from "./saving";

export function registerArchives(
  context: ExtensionContext,
  server: Server,
  output: LogOutputChannel,
): void {
  const requests = new ArchiveRequests(server);
  const archives = new ArchiveFileSystem(requests);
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
      const open = () => {
        say(panel, "Opening the score…");
        showScore(requests, uri, panel, saved?.selection).catch((error: unknown) => {
          if (isClosed) return;
          output.error(`${uri.toString()} cannot be opened.`, error);
          say(panel, `This compressed score cannot be opened. ${reasonOf(error)}`);
          lacksServer = error instanceof NoServer;
        });
      };
      let [isClosed, lacksServer] = [false, false];
      const retrying = server.onDidChangeState(() => {
        if (!lacksServer || server.missing) return;
        lacksServer = false;
        open();
      });
      panel.onDidDispose(() => {
        isClosed = true;
        retrying.dispose();
      });
      // VS Code reports an error for a panel that closes before this has returned.
      void Promise.resolve(saved?.packed).then(() => {
        if (!isClosed) open();
      });
    },
  };
  context.subscriptions.push(
    workspace.registerFileSystemProvider(ARCHIVE_SCHEME, archives, { isCaseSensitive: true }),
    window.registerCustomEditorProvider("musicxml.archive", opener),
    decorateArchives(),
    watchOpenScores(archives),
    registerSaveAs(archives, report("The score was not saved.")),
    workspace.onDidSaveTextDocument((document) => {
      const { uri } = document;
      archives.saved(uri);
      if (!isArchive(uri) || !/score-(part|time)wise/.test(document.getText())) return;
      const packed = packSaved(requests, uri).catch(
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

async function showScore(
  requests: ArchiveRequests,
  archive: Uri,
  panel: WebviewPanel,
  selection?: Range,
): Promise<void> {
  if (archive.scheme !== "file") throw new Refusal("Only an archive on disk can be opened.");
  // VS Code would wrap a refusal in an error of its own.
  await requests.read(archive);
  // The server may have taken a while. These throw if the user has closed the panel meanwhile.
  const { viewColumn, active } = panel;
  await showText(scoreUri(archive), { viewColumn, selection, preserveFocus: !active });
  panel.dispose();
}

function reasonOf(error: unknown): string {
  return error instanceof Refusal ? error.message : '"MusicXML: Show Output" says why.';
}

function say(panel: WebviewPanel, message: string): void {
  const escaped = message.replace(/[<&]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  panel.webview.html = `<!DOCTYPE html>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'">
<p>${escaped}</p>`;
}
