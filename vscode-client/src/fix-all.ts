/** "Fix All Safe" and "Fix All Confident", in the active score. */

import { commands, type ExtensionContext, window, workspace } from "vscode";
import {
  CodeActionRequest,
  CodeActionResolveRequest,
  Command,
  LSPErrorCodes,
  Range,
  ResponseError,
} from "vscode-languageclient/node";
import { mayBeScore } from "./scores";
import type { Server } from "./server";

export function registerFixAll(context: ExtensionContext, server: Server): void {
  context.subscriptions.push(
    commands.registerCommand("musicxml.fixAllSafe", () => run(server, "source.fixAll", "safe")),
    commands.registerCommand("musicxml.fixAllConfident", () =>
      run(server, "source.fixConfident", "confident"),
    ),
  );
}

async function run(server: Server, kind: string, word: string): Promise<void> {
  const objection = await fixAll(server, kind, `This score has no ${word} fix.`);
  if (objection) void window.showInformationMessage(objection);
}

/** Why nothing was changed, if so. */
async function fixAll(server: Server, kind: string, none: string): Promise<string | undefined> {
  const [document, client] = [window.activeTextEditor?.document, server.running];
  if (!document || !mayBeScore(document)) return "Open a MusicXML score first.";
  if (!client) return "The MusicXML server is not running.";
  const { version } = document;
  const changed = "The score has changed meanwhile, so nothing was fixed.";
  try {
    const [offer] =
      (await client.sendRequest(CodeActionRequest.type, {
        textDocument: client.code2ProtocolConverter.asTextDocumentIdentifier(document),
        range: Range.create(0, 0, 0, 0),
        context: { diagnostics: [], only: [kind] },
      })) ?? [];
    if (!offer || Command.is(offer)) return document.version === version ? none : changed;
    const { edit, command } = await client.sendRequest(CodeActionResolveRequest.type, offer);
    const change = await client.protocol2CodeConverter.asWorkspaceEdit(edit);
    if (document.version !== version) return changed;
    if (!change || !(await workspace.applyEdit(change))) return "The score cannot be edited.";
    if (command) await commands.executeCommand(command.command, ...(command.arguments as unknown[]));
    return undefined;
  } catch (error) {
    if (!(error instanceof ResponseError)) throw error;
    if (document.version !== version) return changed;
    return error.code === LSPErrorCodes.RequestFailed ? none : error.message;
  }
}
