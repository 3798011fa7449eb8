/** The status bar's measure, beat and voice, and "Go to Measure…". */

import {
  commands,
  type ExtensionContext,
  Position,
  Range,
  Selection,
  StatusBarAlignment,
  type TextEditor,
  TextEditorRevealType,
  window,
  workspace,
} from "vscode";
import type { Position as ServerPosition } from "vscode-languageclient/node";
import { describe, type Place } from "./place";
import { mayBeMusicXml } from "./scores";
import type { Server } from "./server";

const GO_TO_MEASURE = "musicxml.goToMeasure";
const SETTLE_MS = 150;
// Just left of the line and column, whose priority is 100.5.
const PRIORITY = 101;

/** While the preview is active, `currentEditor` is the one beside it. */
export function registerNavigation(
  context: ExtensionContext,
  server: Server,
  currentEditor: () => TextEditor | undefined,
): void {
  const item = window.createStatusBarItem("musicxml.place", StatusBarAlignment.Right, PRIORITY);
  item.name = "MusicXML: Measure, Beat and Voice";
  item.tooltip = "Go to Measure…";
  item.command = GO_TO_MEASURE;

  let timer: NodeJS.Timeout | undefined;
  const update = async () => {
    const [asked, editor] = [timer, currentEditor()];
    const place = editor && (await ask<Place>(server, "musicxml/placeAt", editor));
    if (asked !== timer) return;
    if (place) {
      item.text = describe(place);
      item.show();
    } else {
      item.hide();
    }
  };
  const schedule = () => {
    clearTimeout(timer);
    timer = setTimeout(() => void update(), SETTLE_MS);
  };

  context.subscriptions.push(
    item,
    commands.registerCommand(GO_TO_MEASURE, () => goToMeasure(server, currentEditor())),
    server.onDidChangeState(schedule),
    window.onDidChangeActiveTextEditor(schedule),
    window.onDidChangeTextEditorSelection(schedule),
    workspace.onDidChangeTextDocument(({ document }) => {
      if (document === currentEditor()?.document) schedule();
    }),
  );
}

async function goToMeasure(server: Server, editor: TextEditor | undefined): Promise<void> {
  if (!editor || !mayBeMusicXml(editor.document)) {
    void window.showInformationMessage("Open a MusicXML score first.");
    return;
  }
  const find = (number: string) =>
    ask<ServerPosition>(server, "musicxml/findMeasure", editor, { number });
  const number = await window.showInputBox({
    title: "Go to Measure",
    prompt: "The measure's number, in the part at the cursor.",
    async validateInput(typed) {
      if (!server.running) return "The MusicXML server is not running.";
      return !typed || (await find(typed)) ? undefined : "This part has no such measure.";
    },
  });
  const found = number && (await find(number));
  if (!found) return;
  const start = new Position(found.line, found.character);
  editor.selection = new Selection(start, start);
  editor.revealRange(new Range(start, start), TextEditorRevealType.AtTop);
}

/** Asks about the cursor. A server that is away, or too old for the request, gives no answer. */
async function ask<Answer>(
  server: Server,
  method: string,
  { document, selection }: TextEditor,
  more: object = {},
): Promise<Answer | null> {
  const client = server.running;
  if (!client || document.languageId !== "xml") return null;
  const cursor = client.code2ProtocolConverter.asTextDocumentPositionParams(
    document,
    selection.active,
  );
  return client.sendRequest<Answer | null>(method, { ...cursor, ...more }).catch(() => null);
}
