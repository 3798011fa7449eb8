/** What the server, the extension and the webview say to each other in a review. */

import type { EntryView } from "../entry/messages";
import type { MeasurePlace, ScanReply } from "../scan/messages";
import type { Sound } from "../webview/sound";

/** In proofreading, the measures come by how likely they are wrong, or all in order. */
export type Order = "suspect" | "all";

/** What makes a score worth proofreading. */
export type Source = "recognised" | "scan" | "reference";

export interface Finding {
  rule: string;
  severity: "error" | "warning" | "info";
  message: string;
}

/** A stretch of the text and what replaces it, within its line. */
export interface XmlChange {
  before: string;
  old: string;
  new: string;
  after: string;
}

export interface Picture {
  svg?: string;
  failure?: string;
  /** The ids of the faulty or changed notes and signs. */
  marked: string[];
  timeline: string | null;
}

export interface Fix {
  title: string;
  /** In words: `96%`, or `safe`. */
  confidence: string;
  confident: boolean;
  reason: string | null;
  xml: XmlChange[];
  /** `touched` are the notes that it changes, in the picture of the measure as it is. */
  measure: (Picture & { touched: string[]; sound: Sound }) | null;
}

interface Position {
  line: number;
  character: number;
}

/** One faulty measure, or one habit. In proofreading, a measure may have no finding. */
export interface Card {
  place: string;
  /** The `landmark` names the measure with its notes as they are. Its part has so many `measures`. */
  at: (MeasurePlace & { landmark: string; measures: number }) | null;
  /** How many findings the habit has. */
  habit: number | null;
  /** The measure's findings, grouped by what one fix settles. */
  points: Finding[][];
  /** The one that is pictured, and that the fixes are for. */
  point: number;
  /** Stands for the state of the text that the card shows. */
  stamp: string;
  range: { start: Position; end: Position };
  xml: XmlChange | null;
  /** What ignoring would do, if it can be done. */
  ignore: string | null;
  /** The rule whose confident fixes can all be taken at once. */
  alike: string | null;
  measure: (Picture & { id: string; written: Sound; timed: Sound }) | null;
  fixes: Fix[];
}

export interface Status {
  left: number;
  skipped: number;
  settled: number;
  /** How many scores have yet to be ranked. */
  unranked: number;
  unsaved: number;
  /** A sentence on each score that cannot be reviewed. */
  refusals: string[];
  /** What going back would do. */
  back: "return" | "undo" | null;
  isProofreading: boolean;
  busy: boolean;
  notice: string;
}

export type ToWebview =
  | { type: "card"; card: Card | null; file: string; topic?: string }
  | { type: "entry"; view: EntryView }
  | ScanReply
  | { type: "status"; status: Status };

/** A fix by its title, or all confident ones of a rule. With neither, the findings are ignored. */
export interface Choice {
  stamp: string;
  fix?: string;
  rule?: string;
}

/** `topic` is that of the card which was in view. */
export type Action = { topic?: string } & (
  | { type: "settle"; choice: Choice; title: string }
  | { type: "point"; point: number }
  | { type: "select"; note: string }
  | { type: "key"; key: string }
  | { type: "approve" | "skip" | "back" | "again" | "open" | "save" | "ready" }
);

/** The first line of an error, for the panel to show. */
export function messageOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).split("\n", 1).join();
}
