/** Keeps the scan above the preview on the measure of the cursor. A button hides it. */

import type { ScanAnswer, ScanQuery } from "../../scan/messages";
import { ScanPane } from "../../scan/webview/pane";

// Typing notes does not move their measure on the page, so the scan need not follow each key.
const SETTLE_MS = 1000;

export class PreviewScan {
  private readonly pane: ScanPane;
  private readonly holder = document.createElement("div");
  private readonly toggle = document.getElementById("scan");
  private place = { part: 0, measure: 0 };
  private asked = "";
  private timer: number | undefined;

  constructor(ask: (query: ScanQuery) => void) {
    this.pane = new ScanPane(ask);
    this.holder.append(this.pane.element);
    document.querySelector("header")?.after(this.holder);
    this.toggle?.addEventListener("click", () => {
      this.holder.hidden = !this.holder.hidden;
      this.show();
    });
  }

  /** Outside the notes, it stays on the latest measure. */
  follow(note: string | undefined): void {
    const [, part, measure] = note?.split("-").map(Number) ?? [];
    if (part !== undefined && measure !== undefined) this.place = { part, measure };
    if (this.asked !== JSON.stringify(this.place)) this.show();
  }

  outdate(): void {
    clearTimeout(this.timer);
    this.timer = window.setTimeout(this.show.bind(this), SETTLE_MS);
  }

  receive(answer: ScanAnswer): void {
    this.pane.receive(answer);
    if (this.toggle) this.toggle.hidden = !answer;
  }

  private show(): void {
    if (this.holder.hidden) return;
    this.asked = JSON.stringify(this.place);
    this.pane.show(this.place);
  }
}
