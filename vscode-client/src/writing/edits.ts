/** The musical edits as commands. The server works each out for the selection. */

import { commands, type ExtensionContext, type TextEditor, window } from "vscode";
import type { Range, TextEdit } from "vscode-languageclient/node";
import { select } from "../selecting";
import type { Server } from "../server";
import { askAgain, type Request, requestFor } from "./questions";
import { inReservedTurn, inTurn, tell, UNRESERVED } from "./queue";

const PREFIX = "musicxml.edit.";
const TITLE_MS = 4000;

type Answer =
  | { refusal: string }
  | { choices: string[] }
  | { title: string; edits: TextEdit[]; selection: Range };

interface Manifest {
  contributes: { commands: { command: string }[] };
}

/** While the preview is active, `currentEditor` is the one beside it. */
export function registerEdits(
  context: ExtensionContext,
  server: Server,
  currentEditor: () => TextEditor | undefined,
): void {
  const run = (name: string, how: unknown) => {
    // The box opens at once, or the first letters of the answer would go into the score.
    const asked = requestFor(name);
    return (how === UNRESERVED ? inTurn : inReservedTurn)(async () => {
      const editor = currentEditor();
      const request = await asked;
      if (!editor || !window.visibleTextEditors.includes(editor))
        tell("Open a MusicXML score first.");
      else if (request) await edit(server, editor, request);
    });
  };

  const { contributes } = context.extension.packageJSON as Manifest;
  context.subscriptions.push(
    ...contributes.commands
      .filter(({ command }) => command.startsWith(PREFIX))
      .map(({ command }) =>
        commands.registerCommand(command, (how) => run(command.slice(PREFIX.length), how)),
      ),
  );
}

async function edit(server: Server, editor: TextEditor, request: Request): Promise<void> {
  const client = server.running;
  if (!client) {
    tell("The MusicXML server is not running.");
    return;
  }
  const { document } = editor;
  const version = document.version;
  const answer = await client.sendRequest<Answer>("musicxml/edit", {
    textDocument: client.code2ProtocolConverter.asTextDocumentIdentifier(document),
    range: client.code2ProtocolConverter.asRange(editor.selection),
    ...request,
  });
  if ("refusal" in answer) {
    if (request.text === undefined) tell(answer.refusal);
    const corrected = await askAgain(request, answer.refusal);
    if (corrected) await edit(server, editor, corrected);
  } else if ("choices" in answer) {
    const title = await window.showQuickPick(answer.choices);
    if (title) await edit(server, editor, { ...request, title });
  } else {
    const convert = client.protocol2CodeConverter;
    const applied =
      document.version === version &&
      (await editor.edit((builder) => {
        for (const { range, newText } of answer.edits)
          builder.replace(convert.asRange(range), newText);
      }));
    if (!applied) {
      tell("The score has changed meanwhile, or cannot be edited.");
      return;
    }
    await select(editor, convert.asRange(answer.selection));
    window.setStatusBarMessage(answer.title.replaceAll("$(", "$ ("), TITLE_MS);
  }
}
