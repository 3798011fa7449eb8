/** Whether the preview marks what has changed since the last commit, and when those marks are out of date. */

import { Disposable, workspace } from "vscode";
import { SECTION } from "../settings";

export const MARK_CHANGES = "markChanges";

/** A repository's own settings can make git start programs, so an untrusted one is not read. */
export function marksChanges(): boolean {
  return workspace.isTrusted && workspace.getConfiguration(SECTION).get(MARK_CHANGES) === true;
}

/** Git adds a line to this log at each commit and each checkout. */
export function onDidCommit(listener: () => void): Disposable {
  const watcher = workspace.createFileSystemWatcher("**/.git/logs/HEAD");
  return Disposable.from(watcher, watcher.onDidChange(listener), watcher.onDidCreate(listener));
}

export function onDidOutdateMarks(listener: () => void): Disposable {
  return Disposable.from(
    onDidCommit(() => {
      if (marksChanges()) listener();
    }),
    workspace.onDidChangeConfiguration((event) => {
      if (event.affectsConfiguration(`${SECTION}.${MARK_CHANGES}`)) listener();
    }),
  );
}
