/** "MusicXML: New Score". It needs no server, so it also works before one is installed. */

import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { commands, type ExtensionContext, Range, Uri, window, workspace } from "vscode";
import melody from "../../../musicxml_lsp/templates/melody.musicxml";
import piano from "../../../musicxml_lsp/templates/piano.musicxml";
import voiceAndPiano from "../../../musicxml_lsp/templates/voice-and-piano.musicxml";
import {
  blankScore,
  fileStem,
  type Outline,
  readKey,
  readMeasures,
  readMeter,
  readPickup,
} from "./blank-score";
import { Interview } from "./interview";

const TITLE = "New Score";
const SCORES = [
  { label: "Melody", description: "One staff, for a tune or a song", content: melody },
  { label: "Piano", description: "Two staves", content: piano },
  { label: "Voice and Piano", description: "Two parts", content: voiceAndPiano },
];

export function registerNewScore(context: ExtensionContext): void {
  context.subscriptions.push(commands.registerCommand("musicxml.newScore", newScore));
}

async function newScore(): Promise<void> {
  const interview = new Interview(TITLE, 6);
  const picked = await interview.pick(SCORES);
  const outline = picked && (await askOutline(interview));
  interview.end();
  if (!picked || !outline) return;
  const document = await workspace.openTextDocument(unusedName(outline.title));
  const editor = await window.showTextDocument(document);
  // The editor guesses the indentation when it opens a document, which is still empty here.
  editor.options = { insertSpaces: true, tabSize: 2, indentSize: 2 };
  await editor.edit((builder) => {
    builder.insert(document.positionAt(0), blankScore(picked.content, outline));
  });
  const firstRest = document.positionAt(document.getText().indexOf("<note>"));
  await window.showTextDocument(document, { selection: new Range(firstRest, firstRest) });
}

async function askOutline(interview: Interview): Promise<Outline | undefined> {
  const title = await interview.ask("The title.", "Untitled", (text) => text);
  if (title === undefined) return undefined;
  const key = await interview.ask("The key, such as G, Bb or F#m.", "C", readKey);
  if (!key) return undefined;
  const meter = await interview.ask("The meter, such as 3/4 or 6/8.", "4/4", readMeter);
  if (!meter) return undefined;
  const pickup = await interview.ask(
    `The pickup, in beats of ${String(meter.beats)}/${String(meter.unit)}, such as 1 or 0.5. It is shorter than a measure.`,
    "0",
    (text) => readPickup(text, meter),
  );
  if (pickup === undefined) return undefined;
  const measures = await interview.ask("The number of measures, up to 999.", "8", readMeasures);
  return measures ? { title, key, meter, pickup, measures } : undefined;
}

/** Save writes an untitled document to the path in its name, so that must not be the path of another score. */
function unusedName(title: string): Uri {
  const folder = workspace.workspaceFolders?.[0]?.uri ?? Uri.file(homedir());
  for (let count = 1; ; count++) {
    const name = `${fileStem(title)}${count > 1 ? ` ${String(count)}` : ""}.musicxml`;
    const file = Uri.joinPath(folder, name);
    const isOpen = workspace.textDocuments.some(({ uri }) => uri.path === file.path);
    if (!isOpen && !existsSync(file.fsPath)) return file.with({ scheme: "untitled" });
  }
}
