/** What the server, the extension and the webview say to each other about a preview. */

import type { EntryView } from "../entry/messages";
import type { ScanQuestion, ScanReply } from "../scan/messages";
import type { Sound } from "../webview/sound";

export interface Mark {
  rule: string;
  severity: "error" | "warning" | "info" | "changed";
  message: string;
  /** The ids of notes and signs. */
  notes: string[];
}

export interface PageQuery {
  page: number;
  width: number;
  /** The key of the picture that this page shows now. */
  shown?: string;
}

export interface PageAnswer {
  pages: number;
  halfTyped: boolean;
  marks?: Mark[];
  /** Missing if the picture that is shown will do. */
  svg?: string;
  key?: string;
  failure?: string;
}

export interface NotePlace {
  note: string;
  page: number;
}

/** From a note on, or from where a stretch has ended. With neither, from the start of the score. */
export interface SoundQuery {
  note?: string;
  step?: number;
}

/** A few measures. */
export interface Stretch extends Sound {
  /** The step after them, among the measures as they are played. */
  next: number | null;
  /** How many measures a page has. */
  pageSize: number;
}

/** What outlasts a reload of the window. */
export interface Remembered {
  uri: string;
  zoom: number;
}

export type PageOutcome = PageAnswer | "no-server" | "no-score";

export type ToWebview =
  | { type: "page"; outcome: PageOutcome }
  // This comes at once with each edit, and "changed" once the edits or the findings have settled.
  | { type: "edited" }
  | { type: "changed" }
  | { type: "play" }
  | ScanReply
  | { type: "undone" }
  // An untitled score has got a file.
  | { type: "saved"; uri: string }
  | { type: "sound"; stretch: Stretch | null }
  | { type: "cursor"; place: NotePlace | null }
  | { type: "entry"; view: EntryView };

/** What a click or a key does to the score's editor. */
export type Action =
  | { type: "select"; note: string }
  | { type: "key"; key: string }
  | { type: "undo" | "redo" | "save" };

export type FromWebview =
  | { type: "ready" }
  | ScanQuestion
  | { type: "page"; query: PageQuery }
  | { type: "sound"; query: SoundQuery }
  // VS Code is about to run the command of a key.
  | { type: "command" }
  | { type: "edit"; name: "lyrics" | "slur" }
  | Action;
