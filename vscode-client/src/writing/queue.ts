/** Clicks, musical edits, undoing and saving take effect in the order in which they were asked for. */

import { window } from "vscode";

type Work = () => Promise<void>;

// After that, the keys were of no musical edit.
const RESERVED_MS = 3000;

/** The argument for a command that has no place held, so that it does not take that of an earlier one. */
export const UNRESERVED = "unreserved";

let queue = Promise.resolve();
const reservations: ((work?: Work) => void)[] = [];

export function inTurn(work: Work): Promise<void> {
  queue = queue.then(work).catch((error: unknown) => {
    tell(String(error));
  });
  return queue;
}

/** Holds a place for a command that is on its way. VS Code is slow with its first use, and later keys would pass it. */
export function reserveTurn(): void {
  const arrival = new Promise<Work | undefined>((resolve) => reservations.push(resolve));
  void inTurn(async () => {
    const timer = setTimeout(() => reservations.shift()?.(), RESERVED_MS);
    const work = await arrival;
    clearTimeout(timer);
    await work?.();
  });
}

/** In the first place that is held, or else at the end. */
export function inReservedTurn(work: Work): Promise<void> {
  const reservation = reservations.shift();
  reservation?.(work);
  return reservation ? queue : inTurn(work);
}

/** A message may quote the score, and VS Code turns `[text](address)` into a link. */
export function tell(message: string): void {
  void window.showInformationMessage(message.replaceAll("](", "] ("));
}
