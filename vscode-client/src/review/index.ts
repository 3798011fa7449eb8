/** "MusicXML: Review Findings" for a score or a folder, and "MusicXML: Proofread". There is one review at a time. */

import {
  commands,
  type Disposable,
  type ExtensionContext,
  type FileSystemWatcher,
  FileType,
  languages,
  Uri,
  ViewColumn,
  type WebviewPanel,
  window,
  workspace,
} from "vscode";
import { showBeside } from "../beside";
import { NoteEntry } from "../entry/note-entry";
import { reportFixes } from "../fix-lists";
import { fileName, isArchive, scoreUri } from "../mxl/address";
import type { ScanQuestion } from "../scan/messages";
import type { Scans } from "../scan/scans";
import { mayBeMusicXml } from "../scores";
import type { Server } from "../server";
import { showPage } from "../webview/html";
import { Approvals } from "./approvals";
import { Correcting } from "./correcting";
import { watchScores } from "./disk";
import type { Action } from "./messages";
import { askForOrder } from "./offer";
import { Requests } from "./requests";
import { Review } from "./review";
import { Saving } from "./saving";

/** With neither, the whole workspace. */
interface Scope {
  name: string;
  score?: Uri;
  folder?: Uri;
}

export function registerReview(
  context: ExtensionContext,
  server: Server,
  settingsFiles: FileSystemWatcher,
  scans: Scans,
): void {
  let requests = new Requests(server);
  const approvals = new Approvals(context.workspaceState);
  const entry = new NoteEntry(() => server.running);
  const saving = new Saving(context.workspaceState);
  let watcher: Disposable | undefined;
  let panel: WebviewPanel | undefined;
  let review: Review | undefined;

  const createPanel = () => {
    const made = window.createWebviewPanel("musicxml.review", "Review", ViewColumn.Active, {
      retainContextWhenHidden: true,
    });
    made.webview.onDidReceiveMessage(async (message: Action | ScanQuestion) => {
      if (message.type !== "scan") return review?.receive(message);
      const reply = await scans.reply(review?.uri, message.query);
      if (panel === made) await made.webview.postMessage(reply);
    });
    made.onDidDispose(() => {
      review?.stop();
      watcher?.dispose();
      panel = review = undefined;
    });
    showPage(made.webview, context.extensionUri, "review", "");
    return made;
  };

  const start = async (target: unknown, proofreads = false) => {
    const scope = target instanceof Uri ? await scopeOf(target) : await askForScope();
    if (!scope) return;
    const score = scope.score?.toString();
    // Of a score that cannot be read, the review itself says why.
    const sources = score ? await requests.sources(score).catch(() => []) : [];
    const isOffered = score && (proofreads || sources.length > 0);
    const order = isOffered ? await askForOrder(score, sources, approvals) : null;
    if (order === undefined) return;
    requests = new Requests(server, order, (uri) => approvals.of(uri));
    const { uris, capped } = scope.score
      ? { uris: [scope.score.toString()], capped: false }
      : await requests.scores(scope.folder);
    const own = (panel ??= createPanel());
    own.title = `${order ? "Proofread" : "Review"} ${scope.name}`;
    own.reveal();
    review?.stop();
    const notice = capped ? "The folder has too many scores, so only the first are reviewed." : "";
    if (scope.score) saving.add(scope.score.toString());
    review = new Review(uris, requests, (it) => void own.webview.postMessage(it), {
      notice,
      saving,
      approvals,
      correcting: new Correcting(entry),
      reportFixes,
      showXml: (uri, selection) => showBeside(own, uri, selection),
    });
    watcher?.dispose();
    watcher = watchScores(uris, (uri) => review?.changed(uri));
  };

  context.subscriptions.push(
    entry,
    commands.registerCommand("musicxml.reviewFindings", (target: unknown) => start(target)),
    commands.registerCommand("musicxml.proofread", async (target: unknown) => {
      const document = window.activeTextEditor?.document;
      if (target instanceof Uri) await start(target, true);
      else if (document && mayBeMusicXml(document)) await start(document.uri, true);
      else void window.showInformationMessage("Open a MusicXML score first.");
    }),
    languages.onDidChangeDiagnostics(({ uris }) => {
      for (const uri of uris) review?.checked(uri.toString());
    }),
    settingsFiles.onDidCreate(() => review?.settingsChanged()),
    settingsFiles.onDidChange(() => review?.settingsChanged()),
    settingsFiles.onDidDelete(() => review?.settingsChanged()),
    workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      // A change with no content is one between saved and unsaved.
      if (contentChanges.length) review?.changed(document.uri.toString());
      else review?.showStatus();
    }),
    workspace.onDidCloseTextDocument(({ uri }) => {
      requests.forget(uri.toString());
      saving.remove(uri.toString());
      review?.changed(uri.toString());
    }),
  );
}

/** The Explorer passes a file or a folder, and the button on an editor's title its document. */
async function scopeOf(target: Uri): Promise<Scope> {
  const name = fileName(target);
  if (target.scheme !== "file") return { name, score: target };
  if ((await workspace.fs.stat(target)).type & FileType.Directory) return { name, folder: target };
  return { name, score: isArchive(target) ? scoreUri(target) : target };
}

async function askForScope(): Promise<Scope | undefined> {
  const document = window.activeTextEditor?.document;
  const choices: (Scope & { label: string; description: string })[] = [];
  if (document && mayBeMusicXml(document)) {
    const name = fileName(document.uri);
    choices.push({ name, score: document.uri, label: "This score", description: name });
  }
  if (workspace.workspaceFolders?.length) {
    const name = workspace.name ?? "";
    choices.push({ name, label: "All scores of the workspace", description: name });
  }
  if (!choices.length)
    void window.showInformationMessage("Open a MusicXML score or a folder first.");
  return choices.length > 1
    ? window.showQuickPick(choices, { title: "Review Findings" })
    : choices[0];
}
