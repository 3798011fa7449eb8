/** "Choose a Reference": the edition or MIDI file that a score is held against. */

import path from "node:path";
import { commands, type ExtensionContext, type TextEditor, Uri, window } from "vscode";
import { NotificationType } from "vscode-languageclient/node";
import { fileName, fileUri } from "./mxl/address";
import { mayBeScore } from "./scores";
import type { Server } from "./server";

interface Choice {
  textDocument: { uri: string };
  references: string[];
}

const CHOOSE = new NotificationType<Choice>("musicxml/chooseReferences");
const KEPT = "references";
const FILTERS = { "Scores and MIDI files": ["musicxml", "mxl", "xml", "mei", "krn", "mid", "midi"] };

export function registerReferences(
  context: ExtensionContext,
  server: Server,
  currentEditor: () => TextEditor | undefined,
): void {
  /** By the address of a score's file, those of its references. */
  const chosen = () => context.workspaceState.get<Record<string, string[]>>(KEPT, {});
  const tell = (uri: string, references: string[]) =>
    server.running?.sendNotification(CHOOSE, { textDocument: { uri }, references });

  const choose = async () => {
    const document = currentEditor()?.document;
    if (!document || !mayBeScore(document) || document.isUntitled) {
      void window.showInformationMessage("Open a saved score first.");
      return;
    }
    const score = fileUri(document.uri);
    const references = await ask(score, chosen()[score.toString()] ?? []);
    if (!references) return;
    const others = Object.entries(chosen()).filter(([uri]) => uri !== score.toString());
    const own = references.length > 0 ? { [score.toString()]: references } : {};
    await context.workspaceState.update(KEPT, { ...Object.fromEntries(others), ...own });
    await tell(score.toString(), references);
  };

  context.subscriptions.push(
    commands.registerCommand("musicxml.chooseReference", choose),
    server.onDidChangeState(() => {
      for (const [uri, references] of Object.entries(chosen())) void tell(uri, references);
    }),
  );
}

/** The score's references from now on, or nothing if the user cancels. */
async function ask(score: Uri, present: string[]): Promise<string[] | undefined> {
  let kept: string[] = [];
  if (present.length > 0) {
    const names = present.map((uri) => fileName(Uri.parse(uri))).join(", ");
    const options = [
      { label: "Choose another reference", keeps: [], asks: true },
      { label: "Add a reference", description: "They then vote", keeps: present, asks: true },
      { label: "Stop comparing", keeps: [], asks: false },
    ];
    const picked = await window.showQuickPick(options, { title: `Compared with ${names}` });
    if (!picked?.asks) return picked?.keeps;
    kept = picked.keeps;
  }
  const files = await window.showOpenDialog({
    title: `Choose a reference for ${fileName(score)}`,
    openLabel: "Compare",
    canSelectMany: true,
    defaultUri: score.with({ path: path.posix.dirname(score.path) }),
    filters: FILTERS,
  });
  if (!files) return undefined;
  if (files.some((file) => file.path === score.path)) {
    void window.showWarningMessage("A score cannot be its own reference. Choose another file.");
    return undefined;
  }
  return [...new Set([...kept, ...files.map((file) => file.toString())])];
}
