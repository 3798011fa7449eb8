/** "MusicXML: New Score". It needs no server, so it also works before one is installed. */

import { commands, type ExtensionContext, Range, window, workspace } from "vscode";
import melody from "../../../musicxml_lsp/templates/melody.musicxml";
import piano from "../../../musicxml_lsp/templates/piano.musicxml";
import voiceAndPiano from "../../../musicxml_lsp/templates/voice-and-piano.musicxml";

const SCORES = [
  { label: "Melody", description: "One staff", content: melody },
  { label: "Piano", description: "Two staves", content: piano },
  { label: "Voice and Piano", description: "Two parts", content: voiceAndPiano },
];

export function registerNewScore(context: ExtensionContext): void {
  context.subscriptions.push(commands.registerCommand("musicxml.newScore", newScore));
}

async function newScore(): Promise<void> {
  const picked = await window.showQuickPick(SCORES, { title: "New Score" });
  if (!picked) return;
  const document = await workspace.openTextDocument({ language: "xml", content: picked.content });
  const firstRest = document.positionAt(document.getText().indexOf("<note>"));
  await window.showTextDocument(document, { selection: new Range(firstRest, firstRest) });
}
