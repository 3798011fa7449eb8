/** Says what a fix of many findings has changed: in a short notice, and in full as plain text. */

import {
  commands,
  EventEmitter,
  type ExtensionContext,
  StatusBarAlignment,
  Uri,
  ViewColumn,
  window,
  workspace,
} from "vscode";
import { fileUri } from "./mxl/address";

export interface FixList {
  /** It holds no text of the score, in which a notice would render links. */
  summary: string;
  lines: string[];
}

/** The argument of the command that the server puts on a code action. */
interface Report extends FixList {
  uri: string;
  /** Fixes on saving raise no notice. */
  quiet?: boolean;
}

const REPORT = "musicxml.reportFixes";
const SHOW = "musicxml.showFixes";
// By this name it gets a language of its own, which wraps long lines and has no links.
const LISTS = Uri.from({ scheme: "musicxml-fixes", path: "/What Was Fixed" });

/** Call this only once the edit has been applied. */
export function reportFixes(uri: string, list: FixList): void {
  void commands.executeCommand(REPORT, { ...list, uri } satisfies Report);
}

export function registerFixLists(context: ExtensionContext): void {
  const lists: string[] = [];
  const changes = new EventEmitter<Uri>();
  const mark = window.createStatusBarItem("musicxml.fixes", StatusBarAlignment.Left);
  mark.name = "MusicXML: What Was Fixed";
  mark.tooltip = "Show what was fixed";
  mark.command = SHOW;

  const show = async () => {
    mark.hide();
    // Beside the score, and in the same place when it is asked for again.
    const shown = window.visibleTextEditors.find(
      ({ document }) => document.uri.scheme === LISTS.scheme,
    );
    await window.showTextDocument(LISTS, { viewColumn: shown?.viewColumn ?? ViewColumn.Beside });
  };
  const report = ({ uri, summary, lines, quiet }: Report) => {
    const file = workspace.asRelativePath(fileUri(Uri.parse(uri)));
    lists.unshift([`${file}, ${new Date().toLocaleTimeString()}: ${summary}`, ...lines].join("\n"));
    changes.fire(LISTS);
    mark.text = `$(wrench) ${summary.replace(/\.$/, "")}`;
    mark.show();
    if (quiet) return;
    // A command that waited for the answer would keep its code action from ending.
    void window
      .showInformationMessage(summary, "Show Changes")
      .then((answer) => (answer ? show() : undefined));
  };

  context.subscriptions.push(
    changes,
    mark,
    workspace.registerTextDocumentContentProvider(LISTS.scheme, {
      onDidChange: changes.event,
      provideTextDocumentContent: () =>
        `${lists.join("\n\n") || "No Fix All has run since this window was opened."}\n`,
    }),
    commands.registerCommand(REPORT, report),
    commands.registerCommand(SHOW, show),
  );
}
