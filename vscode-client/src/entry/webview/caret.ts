/** Shows where the next typed note goes, and its value. */

import { withIds } from "../../webview/picture";
import type { EntryView } from "../messages";

// In pixels at a zoom of 100%.
const [GAP, REACH] = [5, 22];
const UNITS_A_PIXEL = 25;

export function showValue(label: HTMLElement | null, { writing, value, voice }: EntryView): void {
  if (!label) return;
  label.className = writing ? "entry-value writing" : "entry-value";
  label.textContent = `${writing ? "Writing: " : ""}${value}${voice > 1 ? `, voice ${voice}` : ""}`;
  label.title = "A to G: a note · 0: a rest · 3 to 7: a 16th to a whole · .: a dot · Esc: stop writing";
}

/** Draws a line before the note at the caret, or else after the selected one. Call it again after each redrawing. */
export function showCaret(within: ParentNode, view: EntryView | undefined): void {
  within.querySelector(".caret")?.remove();
  if (!view?.writing) return;
  const [ahead, selected] = [view.ahead, view.selected].map((id) => withIds(within, id ? [id] : [])[0]);
  const note = ahead ?? selected;
  // The head alone, without a stem or a lyric.
  const head = note?.querySelector("use") ?? note;
  if (!note || !(head instanceof SVGGraphicsElement) || !(note instanceof SVGGraphicsElement)) return;
  const toOwn = note.getScreenCTM()?.inverse();
  const { left, right, top, bottom } = head.getBoundingClientRect();
  const { x, y } = new DOMPoint(ahead ? left : right, (top + bottom) / 2).matrixTransform(toOwn);
  const line = document.createElementNS("http://www.w3.org/2000/svg", "path");
  const aside = (ahead ? -GAP : 2 * GAP) * UNITS_A_PIXEL;
  line.setAttribute("d", `M${x + aside} ${y - REACH * UNITS_A_PIXEL}v${2 * REACH * UNITS_A_PIXEL}`);
  line.classList.add("caret");
  note.after(line);
}
