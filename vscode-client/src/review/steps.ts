/** What a person has done in a review, so that each step can be counted and taken back. */

import type { Position } from "vscode";
import type { Topic } from "./agenda";
import type { Undo } from "./editing";
import type { Choice, Status } from "./messages";

export interface Step {
  topic: Topic;
  /** For a fix, with its `choice`, or for a key, with where the cursor was. A skip has none. */
  edited?: { title: string; undo: Undo; choice?: Choice; cursor?: Position };
  /** The landmark of a measure that was found to be right. */
  approved?: string;
}

/** A review counts its fixes as done, and proofreading its measures that are right. */
export function progress(steps: Step[], isProofreading: boolean): Pick<Status, "settled" | "back"> {
  const last = steps.at(-1);
  return {
    settled: steps.filter((step) => (isProofreading ? step.approved : step.edited?.choice)).length,
    back: last ? (last.edited || last.approved ? "undo" : "return") : null,
  };
}
