/** Shows an archive's problems in the Explorer. They belong to the score inside, which is not listed there. */

import {
  DiagnosticSeverity,
  Disposable,
  EventEmitter,
  FileDecoration,
  languages,
  ThemeColor,
  type Uri,
  window,
  workspace,
} from "vscode";
import { ARCHIVE_SCHEME } from "../scores";
import { fileUri, isArchive, scoreUri } from "./address";

export function decorateArchives(): Disposable {
  const changes = new EventEmitter<Uri[]>();
  return Disposable.from(
    changes,
    languages.onDidChangeDiagnostics(({ uris }) => {
      const archives = uris.filter(({ scheme }) => scheme === ARCHIVE_SCHEME).map(fileUri);
      if (archives.length) changes.fire(archives);
    }),
    window.registerFileDecorationProvider({
      onDidChangeFileDecorations: changes.event,
      provideFileDecoration,
    }),
  );
}

/** As VS Code's own for other files. */
function provideFileDecoration(uri: Uri): FileDecoration | undefined {
  if (!isArchive(uri)) return undefined;
  if (!workspace.getConfiguration("problems").get("decorations.enabled")) return undefined;
  const severities = languages
    .getDiagnostics(scoreUri(uri))
    .map(({ severity }) => severity)
    .filter((severity) => severity <= DiagnosticSeverity.Warning);
  const count = severities.length;
  if (!count) return undefined;
  const hasError = severities.includes(DiagnosticSeverity.Error);
  const decoration = new FileDecoration(
    count < 10 ? String(count) : "9+",
    `${count} problem${count > 1 ? "s" : ""} in this file`,
    new ThemeColor(hasError ? "list.errorForeground" : "list.warningForeground"),
  );
  decoration.propagate = true;
  return decoration;
}
