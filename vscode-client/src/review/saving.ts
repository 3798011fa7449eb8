/** The scores that the review's Save is for: those that any review has worked on, until they are closed. */

import { type Memento, type TextDocument, workspace } from "vscode";
import { fileName } from "../mxl/address";
import { fileState } from "./disk";

const KEY = "review.scoresToSave";

export class Saving {
  private readonly uris: Set<string>;

  /** Unsaved edits outlast a reload of the window, so `memory` keeps the list. */
  constructor(private readonly memory?: Memento) {
    this.uris = new Set(memory?.get<string[]>(KEY));
  }

  add(uri: string): void {
    this.uris.add(uri);
    void this.memory?.update(KEY, [...this.uris]);
  }

  remove(uri: string): void {
    if (this.uris.delete(uri)) void this.memory?.update(KEY, [...this.uris]);
  }

  unsaved(): TextDocument[] {
    return workspace.textDocuments.filter(
      (document) => document.isDirty && this.uris.has(document.uri.toString()),
    );
  }

  /** Saves them, and says what came of it. */
  async save(): Promise<string> {
    const documents = this.unsaved();
    if (!documents.length) return "The review has no unsaved changes.";
    const problems = (await Promise.all(documents.map(problemOfSaving))).filter(Boolean);
    return problems.join(" ") || `Saved ${documents.map(({ uri }) => fileName(uri)).join(", ")}.`;
  }
}

async function problemOfSaving(document: TextDocument): Promise<string | undefined> {
  const name = fileName(document.uri);
  if ((await fileState(document.uri.toString())) === null) {
    return `${name} is not saved, since its file has gone. To bring it back, save it in its tab.`;
  }
  return (await document.save()) ? undefined : `${name} could not be saved.`;
}
