/** Lets a person correct a measure on its card, with the keys of the preview. No editor need show the score. */

import type { Position, TextDocument } from "vscode";
import type { EntryView } from "../entry/messages";
import type { NoteEntry } from "../entry/note-entry";
import { edit, type Undo } from "./editing";

export interface Typed {
  view: EntryView;
  /** For a key that has changed the score: how to take that back, and where the cursor was. */
  change?: { undo: Undo; cursor: Position };
}

export class Correcting {
  /** In the selected note. */
  cursor: Position | undefined;

  constructor(private readonly entry: NoteEntry) {}

  /** Takes a key of `NoteEntry.press`. With no cursor it does nothing. */
  async press(key: string, document: TextDocument): Promise<Typed | undefined> {
    const { cursor } = this;
    if (!cursor) return undefined;
    let change: Typed["change"];
    let typed: Typed | undefined;
    await this.entry.press(
      key,
      {
        document,
        cursor,
        apply: async (edits) => {
          change = { undo: await edit(document, document.version, edits), cursor };
          return true;
        },
        select: ({ start }) => void (this.cursor = start),
      },
      (view) => (typed = { view, change }),
    );
    return typed;
  }

  /** The next measure starts with no note selected, and not in the middle of writing. */
  async end(document: TextDocument | undefined): Promise<void> {
    if (document && this.entry.isWriting) await this.press("Escape", document);
    this.cursor = undefined;
  }
}
