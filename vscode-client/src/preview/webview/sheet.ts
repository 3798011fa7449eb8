/** The scrolling column of pages. */

import { Page } from "./page";

// A note this near the edge of the view, as a share of its height, has its staves cut off.
const EDGE = 0.1;

export class Sheet {
  readonly pages: Page[] = [];

  constructor(readonly element: HTMLElement) {
    this.resize(1);
  }

  resize(count: number): void {
    while (this.pages.length < count) {
      const page = new Page(this.pages.length);
      this.pages.push(page);
      this.element.append(page.element);
    }
    for (const page of this.pages.splice(count)) page.element.remove();
  }

  /** The pages within some heights of the view, those in it first. */
  near(heights: number): Page[] {
    const { scrollTop, clientHeight } = this.element;
    const distance = ({ element: { offsetTop, offsetHeight } }: Page) =>
      Math.max(offsetTop - scrollTop - clientHeight, scrollTop - offsetTop - offsetHeight + 1, 0);
    return this.pages
      .filter((page) => distance(page) <= heights * clientHeight)
      .sort((a, b) => distance(a) - distance(b));
  }

  /**
   * Makes a change without moving the music in view. The browser's own anchoring fails here, since
   * the element that it holds on to is replaced. A `reflowing` page keeps the share that is above.
   */
  keepingPlace(change: () => void, reflowing?: Page): void {
    const inView = this.near(0);
    const anchor = inView.find((page) => page.key) ?? inView[0];
    if (!anchor) {
      change();
      return;
    }
    const { element } = anchor;
    const [above, height] = [this.element.scrollTop - element.offsetTop, element.offsetHeight];
    change();
    const growth = anchor === reflowing && above > 0 ? element.offsetHeight / height : 1;
    if (element.isConnected) this.element.scrollTop = element.offsetTop + above * growth;
  }

  /** Scrolls on as a reader would: only once the start of what is due has left the upper part of the view. */
  follow(target: Element): void {
    const [view, box] = [this.element.getBoundingClientRect(), target.getBoundingClientRect()];
    const margin = view.height * EDGE;
    if (box.top < view.top || (box.bottom > view.bottom && box.top > view.top + 2 * margin)) {
      this.element.scrollTop += box.top - view.top - margin;
    }
  }

  reveal(target: Element, block: ScrollLogicalPosition): void {
    const [view, box] = [this.element.getBoundingClientRect(), target.getBoundingClientRect()];
    const margin = view.height * EDGE;
    if (box.top < view.top + margin || box.bottom > view.bottom - margin) {
      target.scrollIntoView({ block });
    }
  }
}
