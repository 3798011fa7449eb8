import { commands, type ExtensionContext, type TextDocument, window, workspace } from "vscode";
import { registerCompare } from "./compare";
import { registerFixAll } from "./fix-all";
import { registerFixLists } from "./fix-lists";
import { registerArchives } from "./mxl";
import { registerNavigation } from "./navigation";
import { registerPreview } from "./preview";
import { registerReferences } from "./references";
import { registerReminder } from "./reminder";
import { registerReview } from "./review";
import { Scans } from "./scan/scans";
import { registerScoreContext } from "./score-context";
import { mayBeScore } from "./scores";
import { Server } from "./server";
import { SECTION } from "./settings";
import { Setup } from "./setup";
import { holdsScores } from "./workspace-scores";
import { registerWriting } from "./writing";
import { WRITING } from "./writing/middleware";

let server: Server | undefined;

export function activate(context: ExtensionContext): void {
  const output = window.createOutputChannel("MusicXML", { log: true });
  const setup = new Setup(context, output);
  const settingsFiles = workspace.createFileSystemWatcher("**/musicxml-lsp.toml");
  server = new Server(setup, settingsFiles, output, WRITING);
  registerArchives(context, server, output);
  registerScoreContext(context);
  const scans = new Scans(server, context.workspaceState);
  const previewed = registerPreview(context, () => server?.running, scans);
  const currentEditor = () => previewed() ?? window.activeTextEditor;
  registerNavigation(context, server, currentEditor);
  registerReferences(context, server, currentEditor);
  registerReminder(context, server);
  registerReview(context, server, settingsFiles, scans);
  registerCompare(context, server, currentEditor);
  registerFixAll(context, server);
  registerFixLists(context);
  registerWriting(context, server, currentEditor);

  // Any XML file activates the extension. Someone who only opens a pom.xml should get
  // neither a Python process nor a complaint that there is none.
  const startFor = (document: TextDocument) => {
    if (server?.wanted === false && mayBeScore(document)) void server.restart();
  };
  const startForWorkspace = async () => {
    const isDue = () =>
      server?.wanted === false &&
      workspace.getConfiguration(SECTION).get("checkWorkspace") === true;
    if (isDue() && (await holdsScores()) && isDue()) await server?.restart();
  };
  const locateAgain = () => {
    if (server?.wanted) void server.restart();
  };

  context.subscriptions.push(
    output,
    settingsFiles,
    commands.registerCommand("musicxml.installServer", () => server?.install()),
    commands.registerCommand("musicxml.restartServer", () => server?.restart()),
    commands.registerCommand("musicxml.showOutput", () => {
      output.show(true);
    }),
    workspace.onDidOpenTextDocument(startFor),
    workspace.onDidChangeTextDocument((event) => {
      startFor(event.document);
    }),
    setup.onDidMove(locateAgain),
    workspace.onDidGrantWorkspaceTrust(locateAgain),
    workspace.onDidChangeConfiguration((event) => {
      if (event.affectsConfiguration(`${SECTION}.serverPath`)) locateAgain();
      else if (event.affectsConfiguration(SECTION)) void server?.announceSettings();
      if (event.affectsConfiguration(`${SECTION}.checkWorkspace`)) void startForWorkspace();
    }),
    workspace.onDidChangeWorkspaceFolders(startForWorkspace),
  );
  workspace.textDocuments.forEach(startFor);
  void startForWorkspace();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
