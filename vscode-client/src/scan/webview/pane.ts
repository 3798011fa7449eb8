/** Shows the printed system of a measure, with the measure framed. A click on another measure corrects the place. */

import { button, element } from "../../review/webview/elements";
import type { Box, MeasurePlace, ScanAnswer, ScanQuery, ScanView } from "../messages";

const PARTS_OF_A_PAGE = 10_000;
const SLOW_MS = 700;

export class ScanPane {
  private readonly image = new Image();
  private readonly frame = element("div", "scan-frame");
  private readonly own = element("div", "scan-own");
  private readonly sheet = element("div", "scan-sheet", this.own, this.frame);
  private readonly window = element("div", "scan-window", this.sheet);
  private readonly caption = element("p", "scan-caption");
  readonly element = element("aside", "scan", this.caption, this.window);
  private place: MeasurePlace | undefined;
  private view: ScanView | undefined;
  private isWholePage = false;
  /** The picture is still that of the measure before. */
  private isStale = false;
  private wantsPage = false;
  /** One question is under way at a time, and only the latest waits. */
  private asked: ScanQuery | undefined;
  private waiting: ScanQuery | undefined;
  private slow: number | undefined;

  constructor(private readonly ask: (query: ScanQuery) => void) {
    this.element.hidden = true;
    this.image.alt = "The scan";
    this.sheet.title = "If the frame is wrong or missing, click the measure";
    this.sheet.addEventListener("click", this.correct.bind(this));
    new ResizeObserver(this.reveal.bind(this)).observe(this.window);
  }

  /** Call it again when the score has changed. */
  show(place: MeasurePlace | undefined, isAnotherScore = false): void {
    const isSame = !isAnotherScore && JSON.stringify(place) === JSON.stringify(this.place);
    this.place = place;
    // Until the answer comes, the old frame would pass for that of the new measure.
    if (!isSame) this.frame.hidden = this.own.hidden = this.isStale = true;
    this.element.classList.toggle("scan-stale", this.isStale);
    if (!place || isAnotherScore) this.take(null);
    this.reveal();
    this.request(!this.isStale && this.isWholePage ? { page: this.view?.page } : {});
  }

  togglePage(): void {
    if (this.isStale) this.wantsPage = true;
    else if (this.view) this.request(this.isWholePage ? {} : { page: this.view.page });
  }

  receive(answer: ScanAnswer): void {
    const { asked, waiting } = this;
    this.asked = this.waiting = undefined;
    clearTimeout(this.slow);
    if (waiting) {
      this.send(waiting);
    } else if (this.place) {
      this.isWholePage = asked?.page !== undefined;
      this.isStale = false;
      this.element.classList.remove("scan-stale");
      this.take(answer);
      if (this.wantsPage) this.togglePage();
      this.wantsPage = false;
    }
  }

  private request(more: Partial<ScanQuery>): void {
    const query = this.place && { ...this.place, ...more };
    if (this.asked) this.waiting = query;
    else if (query) this.send(query);
  }

  private send(query: ScanQuery): void {
    this.asked = query;
    this.slow = window.setTimeout(() => {
      if (!this.element.hidden) this.caption.replaceChildren("Reading the scan…");
    }, SLOW_MS);
    this.ask({ ...query, shown: this.view?.key });
  }

  private take(answer: ScanAnswer): void {
    const view = (this.view = answer && "key" in answer ? answer : undefined);
    [this.element.hidden, this.window.hidden] = [!answer, !view];
    if (answer && "problem" in answer)
      this.caption.replaceChildren(element("span", "scan-doubt", answer.problem));
    if (!view) return;
    if (view.picture) {
      this.image.src = view.picture.address;
      this.sheet.prepend(this.image);
      this.sheet.style.setProperty("--shape", String(view.picture.width / view.picture.height));
    }
    const isPage = view.box.join() === "0,0,1,1";
    this.sheet.classList.toggle("scan-system", !isPage);
    cover(this.frame, view.frame);
    cover(this.own, view.own);
    const turn = (label: string, page: number) =>
      isPage &&
      page >= 0 &&
      page < view.pages &&
      button("", label, this.request.bind(this, { page }));
    const parts = [
      element("span", "scan-place", view.caption),
      turn("‹ Previous page", view.page - 1),
      turn("Next page ›", view.page + 1),
      (this.isWholePage || !isPage) &&
        button("", this.isWholePage ? "The system" : "Whole page", this.togglePage.bind(this)),
      view.corrections.length > 0 &&
        button("", "Forget corrections", this.request.bind(this, { forget: true })),
      view.doubt && element("span", "scan-doubt", `${view.doubt} Click the measure to place it.`),
    ];
    this.caption.replaceChildren(...element("p", "", ...parts).childNodes);
    this.reveal();
  }

  /** Scrolls the part's own staves into the middle. */
  private reveal(): void {
    const box = this.view?.own ?? this.view?.frame;
    if (!box) return;
    const [left, top, right, bottom] = box;
    this.window.scrollTo(
      (this.sheet.offsetWidth * (left + right) - this.window.clientWidth) / 2,
      (this.sheet.offsetHeight * (top + bottom) - this.window.clientHeight) / 2,
    );
  }

  private correct({ clientX, clientY }: MouseEvent): void {
    if (!this.view) return;
    const [left, top, right, bottom] = this.view.box;
    const { x, y, width, height } = this.sheet.getBoundingClientRect();
    const across = Math.round(PARTS_OF_A_PAGE * (left + ((clientX - x) / width) * (right - left)));
    const down = Math.round(PARTS_OF_A_PAGE * (top + ((clientY - y) / height) * (bottom - top)));
    this.request({ click: { page: this.view.page, across, down } });
  }
}

function cover(mark: HTMLElement, box: Box | null): void {
  mark.hidden = !box;
  if (!box) return;
  const [left, top, right, bottom] = box;
  mark.style.inset = [top, 1 - right, 1 - bottom, left].map((share) => `${100 * share}%`).join(" ");
}
