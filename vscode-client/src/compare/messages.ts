/** What the server, the extension and the webview say to each other about a comparison. */

import type { Card, Picture } from "../review/messages";
import type { Sound } from "../webview/sound";

export type View = Picture & { sound: Sound };

/** One measure that differs, or the header. */
export interface ChangeCard {
  place: string;
  changes: { aspect: string; message: string }[];
  /** Stands for the two texts that the card shows. */
  stamp: string;
  range: Card["range"];
  /** Why the other side cannot be taken. */
  refusal: string | null;
  /** Null for the header, and for a side that lacks the measure. */
  other: View | null;
  own: View | null;
}

export interface Cards {
  count: number;
  /** The number of this card, from 0. */
  at: number;
  card: ChangeCard | null;
}

export interface ToWebview extends Cards {
  file: string;
  /** What the other side is called, such as `the last commit`. */
  otherName: string;
  /** Why there is no comparison. */
  failure: string | null;
  notice: string;
  busy: boolean;
  canUndo: boolean;
  unsaved: boolean;
}

export type Action =
  | { type: "take"; stamp: string; at: number }
  | { type: "next" | "previous" | "undo" | "open" | "save" | "ready" };
