/** A measure's notes and timeline, and a change to the XML. */

import { parsePicture, withIds } from "../../webview/picture";
import type { Picture, XmlChange } from "../messages";
import { element } from "./elements";

// Of the engraver's own size. Below the least, a picture scrolls.
const [LEAST, READABLE, MOST] = [0.5, 0.85, 1.5];
// As shares of the panel. Two fixes should be in view at once.
const HEIGHTS = { original: 0.55, fix: 0.2 };

/** With its marked notes in a class. Where a measure's `id` is given, the others are its neighbours. */
export function figure(picture: Picture & { id?: string }, mark: string): HTMLElement {
  const notes = element("div", "notes", picture.svg ? parsePicture(picture.svg) : picture.failure);
  for (const each of withIds(notes, picture.marked)) each.classList.add(mark);
  const [own] = withIds(notes, picture.id ? [picture.id] : []);
  for (const measure of own ? notes.querySelectorAll('[id^="measure-"]') : []) {
    if (measure !== own && !measure.querySelector(`.${mark}`)) measure.classList.add("neighbour");
  }
  const made = element("figure", "", notes);
  if (picture.timeline) made.append(element("div", "timeline", parsePicture(picture.timeline)));
  return made;
}

/** All of a picture if it stays readable, and else as much as that around its own measure. */
export function fit(notes: Element): void {
  const [svg, room] = [notes.querySelector("svg"), notes.parentElement?.clientWidth];
  if (!svg || !room) return;
  const { width, height } = svg.viewBox.baseVal;
  const own = notes.querySelectorAll('[id^="measure-"]:not(.neighbour)');
  const span = () => {
    const boxes = [...own].map((measure) => measure.getBoundingClientRect());
    return [
      Math.min(...boxes.map((it) => it.left)),
      Math.max(...boxes.map((it) => it.right)),
    ] as const;
  };
  const [left, right] = span();
  const share = own.length ? (right - left) / svg.getBoundingClientRect().width : 1;
  const whole = Math.max(room / width, Math.min(READABLE, (0.97 * room) / (share * width)), LEAST);
  const scale = Math.min(
    whole,
    MOST,
    Math.max(
      READABLE,
      ((notes.closest(".fix") ? HEIGHTS.fix : HEIGHTS.original) * innerHeight) / height,
    ),
  );
  svg.style.width = `${Math.floor(scale * width)}px`;
  const [start, end] = span();
  notes.scrollLeft +=
    start - notes.getBoundingClientRect().left - Math.max(room - end + start, 0) / 2;
}

/** The text that a finding marks, or what a fix makes of it. */
export function xml(changes: XmlChange[], tag: "mark" | "del"): HTMLElement {
  const lines = changes.map((change) =>
    element(
      "div",
      "",
      change.before,
      change.old && element(tag, "", change.old),
      change.new && element("ins", "", change.new),
      change.after,
    ),
  );
  return element("pre", "", ...lines);
}
