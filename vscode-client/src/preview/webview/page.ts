/** One page of the preview: a picture while it is near the view, and else a gap of the same height. */

import { parsePicture, withIds } from "../../webview/picture";
import type { Mark } from "../messages";

const SVG = "http://www.w3.org/2000/svg";
const SEVERITIES = ["error", "warning", "info", "changed"];

export class Page {
  readonly element = document.createElement("section");
  key: string | undefined;
  /** The state of the text and the zoom for which the server last answered. */
  revision = -1;
  halfTyped = false;

  constructor(readonly index: number) {}

  draw(svg: string, key: string | undefined): void {
    const picture = parsePicture(svg);
    this.element.replaceChildren(picture);
    this.element.style.aspectRatio = ["width", "height"]
      .map((side) => picture.getAttribute(side))
      .join("/");
    this.key = key;
  }

  fail(reason: string): void {
    const paragraph = document.createElement("p");
    paragraph.textContent = `Page ${this.index + 1} is not drawn. ${reason}`;
    this.element.replaceChildren(paragraph);
    this.key = undefined;
  }

  clear(): void {
    this.element.replaceChildren();
    this.key = undefined;
    this.revision = -1;
  }

  mark(marks: Mark[]): void {
    for (const title of this.element.querySelectorAll("title")) {
      title.parentElement?.classList.remove(...SEVERITIES);
      title.remove();
    }
    for (const { notes, severity, message, rule } of marks) {
      for (const note of withIds(this.element, notes)) {
        const title =
          note.querySelector("title") ?? note.appendChild(document.createElementNS(SVG, "title"));
        title.append(`${message} (${rule})\n`);
        note.classList.add(severity);
      }
    }
  }
}
