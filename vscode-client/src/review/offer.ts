/** Offers to proofread a score that was recognised, or that has a scan or a reference. */

import { type QuickPickItem, window } from "vscode";
import type { Approvals } from "./approvals";
import type { Order, Source } from "./messages";

const REASONS: Record<Source, string> = {
  recognised: "comes from optical recognition",
  scan: "has a scan",
  reference: "has a reference",
};

interface Offer extends QuickPickItem {
  order: Order | null;
  anew?: boolean;
}

/** Null stands for an ordinary review of the findings, and undefined for no answer. */
export async function askForOrder(
  uri: string,
  sources: Source[],
  approvals: Approvals,
): Promise<Order | null | undefined> {
  const approved = approvals.of(uri).length;
  const offers: Offer[] = [
    {
      order: "suspect",
      label: "Proofread the suspect measures",
      description: "The likeliest wrong first",
    },
    { order: "all", label: "Proofread all measures", description: "In order" },
    { order: null, label: "Review the findings", description: "The most confident fixes first" },
  ];
  if (approved) {
    const description = `Forget the ${approved.toLocaleString("en")} marked as right`;
    offers.push({ order: null, anew: true, label: "Start the proofreading anew", description });
  }
  const reasons = new Intl.ListFormat("en").format(sources.map((source) => REASONS[source]));
  const title = reasons ? `This score ${reasons}` : "Proofread";
  const chosen = await window.showQuickPick(offers, { title });
  if (!chosen?.anew) return chosen?.order;
  await approvals.remove(uri);
  return askForOrder(uri, sources, approvals);
}
