/** One card: the findings, the measure as it is, and its fixes, of which one is chosen. */

import { markOnly } from "../../webview/picture";
import type { Sound } from "../../webview/sound";
import type { Action, Card, Choice, Finding, Fix } from "../messages";
import { button, count, element } from "./elements";
import { figure, fit, xml } from "./figures";

// Nobody reads a card sooner, so a key that comes within this time was meant for the one before.
const GLANCE_MS = 500;

export interface Host {
  act(action: Action): void;
  tell(notice: string): void;
  play(sound: Sound | undefined, picture: Element): void;
}

export class CardView {
  readonly element: HTMLElement;
  readonly original: HTMLElement;
  private readonly options: HTMLElement[];
  private chosen = 0;
  /** Whether it has been in view long enough for a fix to be taken. */
  seen = false;

  constructor(
    readonly card: Card,
    file: string,
    private readonly host: Host,
    scan: HTMLElement,
  ) {
    const severity = card.points[card.point]?.[0]?.severity ?? "error";
    const listen = (key: string, label: string, timing: "written" | "timed") =>
      card.measure &&
      button(key, label, () => {
        this.playOriginal(timing);
      });
    this.original = element(
      "section",
      "original",
      element(
        "h2",
        "",
        element("span", "title", "As it is"),
        listen("W", "▶ as written", "written"),
        listen("T", "▶ as timed", "timed"),
      ),
      card.measure && figure(card.measure, severity),
      card.xml && !(card.measure && BARE_TAG.test(card.xml.old)) && xml([card.xml], "mark"),
    );
    this.options = card.fixes.map((fix, index) => this.option(fix, index));
    const fixes = element("section", "fixes", ...this.options);
    fixes.role = "listbox";
    fixes.ariaLabel = "Fixes";
    if (!card.fixes.length)
      fixes.append(element("p", "quiet", card.points.length ? NO_FIX : NO_FINDING));
    else if (!card.fixes[0]?.confident) fixes.prepend(element("p", "quiet", NOT_CONFIDENT));
    this.element = element(
      "article",
      "",
      element(
        "h1",
        "",
        element("span", "place", card.place),
        element("span", "file quiet", file),
        card.habit !== null && element("span", "badge", `A habit: ${count(card.habit, "place")}`),
      ),
      element("ul", "", ...card.points.map((findings, index) => this.point(findings, index))),
      element("div", "columns", this.original, element("div", "beside", scan, fixes)),
    );
  }

  /** Call this as it enters the page. The time counts from its first painting. */
  whenSeen(then: () => void): void {
    requestAnimationFrame(() =>
      setTimeout(() => {
        this.seen = true;
        then();
      }, GLANCE_MS),
    );
  }

  /** Once it is in the page, and whenever that changes its size. */
  layOut(): void {
    this.element.querySelectorAll(".notes").forEach(fit);
    this.choose(this.chosen);
  }

  choose(index: number): void {
    if (!this.options[index]) return;
    this.chosen = index;
    this.options.forEach((option, at) => (option.ariaSelected = String(at === index)));
    if (index) this.options[index].scrollIntoView({ block: "nearest" });
    else this.options[index].parentElement?.scrollTo(0, 0);
    const touched = this.card.fixes[index]?.measure?.touched ?? [];
    markOnly("cursor", this.original, touched.length > MOST_FRAMES ? [] : touched);
  }

  step(by: number): void {
    this.choose(this.chosen + by);
  }

  take(): void {
    const fix = this.card.fixes[this.chosen];
    if (fix) this.settle(fix.title, { fix: fix.title });
  }

  takeAlike(): void {
    const rule = this.card.alike;
    if (rule) this.settle(`Take all confident ${rule} fixes`, { rule });
  }

  ignore(): void {
    if (this.card.ignore) this.settle(this.card.ignore, {});
  }

  /** `isSeen` holds for a card on which the person has already worked. */
  approve(isSeen: boolean): void {
    if (this.seen || isSeen) this.host.act({ type: "approve" });
    else this.host.tell(TOO_SOON);
  }

  /** The id of the first marked note of the card's own measure, or else of its first note. */
  firstNote(): string | undefined {
    const { at, measure } = this.card;
    const start = `note-${at?.part}-${at?.measure}-`;
    const notes = [...this.original.querySelectorAll(`[id^="${start}"]`)].map(({ id }) => id);
    return notes.find((id) => measure?.marked.includes(id)) ?? notes[0];
  }

  nextPoint(): void {
    const { point, points } = this.card;
    if (points.length > 1) this.host.act({ type: "point", point: (point + 1) % points.length });
  }

  playOriginal(timing: "written" | "timed"): void {
    this.host.play(this.card.measure?.[timing], this.original);
  }

  playFix(): void {
    const option = this.options[this.chosen];
    if (option) this.host.play(this.card.fixes[this.chosen]?.measure?.sound, option);
  }

  private settle(title: string, choice: Omit<Choice, "stamp">): void {
    if (!this.seen) this.host.tell(TOO_SOON);
    else this.host.act({ type: "settle", title, choice: { stamp: this.card.stamp, ...choice } });
  }

  private point(findings: Finding[], index: number): HTMLElement {
    const lines = findings.map(({ severity, message, rule }) =>
      element("p", severity, element("span", "message", message), element("span", "quiet", rule)),
    );
    const item = element("li", "", ...lines);
    item.ariaCurrent = String(index === this.card.point);
    item.addEventListener("click", () => {
      if (index !== this.card.point) this.host.act({ type: "point", point: index });
    });
    return item;
  }

  private option(fix: Fix, index: number): HTMLElement {
    const chosenAnd = (then: () => void) => () => {
      this.choose(index);
      then();
    };
    const picture = fix.measure && figure(fix.measure, "changed");
    const option = element(
      "div",
      "fix",
      element(
        "h2",
        "",
        element("kbd", "", String(index + 1)),
        element("span", "title", fix.title),
        element("span", fix.confident ? "badge confident" : "badge", fix.confidence),
      ),
      fix.reason && element("p", "quiet", fix.reason),
      picture,
      !picture?.querySelector(".changed") && fix.xml.length > 0 && xml(fix.xml, "del"),
      element(
        "p",
        "actions",
        button("Enter", "Take", chosenAnd(this.take.bind(this))),
        fix.measure && button("Space", "▶ after this fix", chosenAnd(this.playFix.bind(this))),
      ),
    );
    option.role = "option";
    option.addEventListener("click", this.choose.bind(this, index));
    return option;
  }
}

// More would hide the notes.
const MOST_FRAMES = 6;
// Beside the picture, it says nothing.
const BARE_TAG = /^<(note|measure)\b[^>]*>$/;
const TOO_SOON = "This card had only just appeared, so nothing was changed.";
const NO_FIX = "There is no fix to offer. Click a note to correct it, or open the XML.";
const NO_FINDING =
  "This measure has no finding. If it differs from the print, click a note to correct it.";
const NOT_CONFIDENT = "No fix is confident. Listen, or compare with the printed score.";
