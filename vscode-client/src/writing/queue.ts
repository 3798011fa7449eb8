/** Clicks, musical edits, undoing and saving take effect in the order in which they were asked for. */

import { window } from "vscode";

let queue = Promise.resolve();

export function inTurn(work: () => Promise<void>): Promise<void> {
  queue = queue.then(work).catch((error: unknown) => {
    tell(String(error));
  });
  return queue;
}

/** A message may quote the score, and VS Code turns `[text](address)` into a link. */
export function tell(message: string): void {
  void window.showInformationMessage(message.replaceAll("](", "] ("));
}
