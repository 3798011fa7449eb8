/** What the server, the extension and a webview say to each other about a score's scan. */

/** The left, top, right and bottom edge, as shares of a page or of a picture. */
export type Box = [number, number, number, number];

/** Both count from 0. */
export interface MeasurePlace {
  part: number;
  measure: number;
}

export interface ScanQuery extends MeasurePlace {
  /** Asks for this whole page, in place of the measure's system. */
  page?: number;
  /** The measure is here. The place is in ten-thousandths of the page's width and height. */
  click?: { page: number; across: number; down: number };
  /** Takes back all corrections. */
  forget?: boolean;
  /** The key of the picture that is shown now. */
  shown?: string;
}

export interface ScanView {
  page: number;
  pages: number;
  /** The part of the page that the picture shows. */
  box: Box;
  caption: string;
  /** What is not sure, as a sentence. */
  doubt: string;
  /** The measure in all parts, and in its own. */
  frame: Box | null;
  own: Box | null;
  key: string;
  /** Null if the picture that is shown will do. */
  picture: { address: string; width: number; height: number } | null;
  /** The places that a person has corrected, in a form that only the server reads. */
  corrections: string[];
}

/** Null for a score with no scan. */
export type ScanAnswer = ScanView | { problem: string } | null;

export interface ScanQuestion {
  type: "scan";
  query: ScanQuery;
}

export interface ScanReply {
  type: "scan";
  answer: ScanAnswer;
}
