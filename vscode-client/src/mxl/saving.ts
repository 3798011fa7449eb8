/** Save As into an archive and out of one, and renaming one that is open. */

import {
  commands,
  Disposable,
  type FileRenameEvent,
  type TextDocument,
  Uri,
  window,
  workspace,
} from "vscode";
import { ARCHIVE_SCHEME } from "../scores";
import { fileUri, scoreUri } from "./address";
import { moveEditors, textTabs } from "./editors";
import type { ArchiveFileSystem } from "./file-system";
import type { ArchiveRequests } from "./requests";

const SAVE_AS = "workbench.action.files.saveAs";
const FILTERS = { "Compressed MusicXML": ["mxl"], MusicXML: ["musicxml", "xml"] };

/** VS Code writes plain text whatever the name, so a score that it has saved as `.mxl` is packed afterwards. */
export async function packSaved(requests: ArchiveRequests, uri: Uri): Promise<void> {
  await requests.save(uri);
  await moveEditors(uri, scoreUri(uri), "carry");
}

/** VS Code moves the editors of renamed files, but does not know that a score lies in its archive. */
export async function followRenames({ files }: FileRenameEvent): Promise<void> {
  const open = textTabs().filter(({ uri }) => uri.scheme === ARCHIVE_SCHEME);
  for (const score of new Map(open.map(({ uri }) => [uri.toString(), uri])).values()) {
    const { path } = fileUri(score);
    const move = files.find(({ oldUri }) => `${path}/`.startsWith(`${oldUri.path}/`));
    if (!move) continue;
    const archive = Uri.joinPath(move.newUri, path.slice(move.oldUri.path.length));
    await moveEditors(score, scoreUri(archive), "carry");
  }
}

/**
 * Stands in for VS Code's Save As while the score of an archive is active. That one would propose a
 * path inside the archive, and could not copy the other members.
 */
export function registerSaveAs(
  archives: ArchiveFileSystem,
  report: (error: unknown) => void,
): Disposable {
  let standIn: Disposable | undefined;
  const stepAside = () => {
    standIn?.dispose();
    standIn = undefined;
  };
  const update = () => {
    if (activeScore()) standIn ??= commands.registerCommand(SAVE_AS, run);
    else stepAside();
  };
  const run = async (...args: unknown[]) => {
    const document = activeScore();
    // A menu on another file passes that file.
    if (document && !(args[0] instanceof Uri && args[0].toString() !== document.uri.toString())) {
      await saveAs(archives, document).catch(report);
      return;
    }
    stepAside();
    await Promise.resolve(commands.executeCommand(SAVE_AS, ...args)).finally(update);
  };
  update();
  return Disposable.from(window.onDidChangeActiveTextEditor(update), new Disposable(stepAside));
}

function activeScore(): TextDocument | undefined {
  const document = window.activeTextEditor?.document;
  return document?.uri.scheme === ARCHIVE_SCHEME ? document : undefined;
}

async function saveAs(archives: ArchiveFileSystem, document: TextDocument): Promise<void> {
  const source = fileUri(document.uri);
  const target = await window.showSaveDialog({ defaultUri: source, filters: FILTERS });
  if (!target) return;
  if (target.toString() === source.toString()) {
    await document.save();
    return;
  }
  const [text, { version }] = [document.getText(), document];
  const form = /\.mxl$/i.test(target.path) ? "packed" : "plain";
  await workspace.fs.writeFile(target, await archives.bytesFor(document.uri, text, form));
  // A remote window can save to the user's own machine, where this extension cannot look.
  if (target.scheme !== "file") return;
  const edits = document.version === version ? "drop" : "carry";
  await moveEditors(document.uri, form === "packed" ? scoreUri(target) : target, edits);
}
