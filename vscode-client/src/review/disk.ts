/** Keeps a review from working on a text that its file no longer holds. */

import {
  Disposable,
  type FileSystemError,
  RelativePattern,
  type TextDocument,
  Uri,
  workspace,
} from "vscode";
import { fileUri } from "../mxl/address";

export const GONE = "The file is no longer there.";
// A file that was only touched is never reloaded.
const RELOAD_MS = 2000;

export function openDocument(uri: string): TextDocument | undefined {
  return workspace.textDocuments.find((document) => document.uri.toString() === uri);
}

/** A text that differs once the score's file has changed, or null if the file has gone. */
export async function fileState(uri: string): Promise<string | null> {
  const file = fileUri(Uri.parse(uri));
  if (file.scheme !== "file") return "";
  try {
    const { mtime, size } = await workspace.fs.stat(file);
    return `${mtime} ${size}`;
  } catch (error) {
    // Any other fault is named by whoever reads the file.
    return (error as FileSystemError).code === "FileNotFound" ? null : "";
  }
}

/** Gives VS Code the time to reload a document whose file has just changed. */
export function reloaded(document: TextDocument): Promise<void> {
  return new Promise((resolve) => {
    const end = () => {
      listener.dispose();
      resolve();
    };
    const listener = workspace.onDidChangeTextDocument((event) => {
      if (event.document === document) end();
    });
    setTimeout(end, RELOAD_MS);
  });
}

/** Reports each score whose file changes. Outside the workspace, this also makes VS Code reload a hidden tab. */
export function watchScores(uris: string[], onChange: (uri: string) => void): Disposable {
  const scores = uris
    .map((uri) => ({ uri, file: fileUri(Uri.parse(uri)) }))
    .filter(({ file }) => file.scheme === "file");
  const outside = scores.filter(({ file }) => !workspace.getWorkspaceFolder(file));
  const folders = new Set(outside.map(({ file }) => Uri.joinPath(file, "..").fsPath));
  const patterns = ["**", ...[...folders].map((it) => new RelativePattern(Uri.file(it), "*"))];
  const changed = ({ path }: Uri) => {
    for (const { uri, file } of scores) if (file.path === path) onChange(uri);
  };
  // Of a folder that is deleted or moved, only the folder itself is reported.
  const cameOrWent = ({ path }: Uri) => {
    for (const { uri, file } of scores) if (`${file.path}/`.startsWith(`${path}/`)) onChange(uri);
  };
  const watchers = patterns.map((pattern) => workspace.createFileSystemWatcher(pattern));
  for (const watcher of watchers) {
    watcher.onDidChange(changed);
    watcher.onDidCreate(cameOrWent);
    watcher.onDidDelete(cameOrWent);
  }
  return Disposable.from(...watchers);
}
