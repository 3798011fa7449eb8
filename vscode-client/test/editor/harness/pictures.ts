/** What a person sees of the music: the picture in a hover, and the preview. */

import type { FrameLocator, Locator } from "playwright-core";
import type { Editor } from "./editor";
import { until } from "./until";

export interface HoverPicture {
  svg: string;
  /** Whether all of it shows without scrolling. */
  inView: boolean;
  /** The text of the whole hover. */
  text: string;
}

/** Shows the hover at the cursor. On a busy machine the first ones come before the engraver is up. */
export function hoverPicture(editor: Editor): Promise<HoverPicture> {
  const image = editor.page.locator(".monaco-hover:visible img");
  return until("a picture in the hover", async () => {
    await editor.page.keyboard.press("Escape");
    const text = await editor.hover();
    if (!(await image.count())) return undefined;
    const picture = await image.evaluate(async (element: HTMLImageElement) => {
      await element.decode();
      const share = await new Promise<number>((resolve) => {
        new IntersectionObserver(([entry]) => {
          resolve(entry?.intersectionRatio ?? 0);
        }).observe(element);
      });
      return { svg: atob(element.src.split(",")[1] ?? ""), inView: share > 0.99 };
    });
    return picture.svg.includes("<use") && { ...picture, text };
  });
}

export class Preview {
  readonly frame: FrameLocator;

  private constructor(editor: Editor) {
    this.frame = editor.page.frameLocator("iframe.webview.ready").frameLocator("#active-frame");
  }

  static async open(editor: Editor, by: "command" | "button" = "command"): Promise<Preview> {
    if (by === "command") await editor.runCommand("MusicXML: Open Preview");
    else await editor.page.locator('.editor-actions [aria-label^="Open Preview"]').click();
    return Preview.shown(editor);
  }

  /** Waits for the preview that a key has opened. */
  static async shown(editor: Editor): Promise<Preview> {
    const preview = new Preview(editor);
    await preview.notes().first().waitFor({ state: "attached" });
    return preview;
  }

  /** All that are drawn, or those with a class: a severity, or `cursor`. */
  notes(withClass = ""): Locator {
    return this.frame.locator(`[id^="note-"]${withClass && "."}${withClass}`);
  }

  /** By the measure's index in the first part, and the note's among the measure's children. */
  note(measure: number, child: number): Locator {
    return this.frame.locator(`#note-0-${measure}-${child}`);
  }

  /** The notes that are marked as sounding, in their order, from an action until the playback ends. */
  async whatSounds(start: () => Promise<void>): Promise<string[]> {
    const pages = this.frame.getByLabel("The score");
    await pages.evaluate((element: HTMLElement) => {
      element.dataset.heard = "";
      new MutationObserver(() => {
        const ids = [...element.querySelectorAll(".sounding")].map(({ id }) => ` ${id}`);
        element.dataset.heard = (element.dataset.heard ?? "") + ids.join("");
      }).observe(element, { subtree: true, attributeFilter: ["class"] });
    });
    await start();
    await until("a note that sounds", async () => (await pages.getAttribute("data-heard")) ?? "");
    await this.frame.getByRole("button", { name: "Play" }).waitFor();
    return ((await pages.getAttribute("data-heard")) ?? "").trim().split(" ");
  }

  /** Whether a curve starts at one note and ends at another. */
  async areTied(first: Locator, second: Locator): Promise<boolean> {
    const [from, to] = await Promise.all(
      [first, second].map((note) =>
        note.evaluate((it) => it.getBoundingClientRect().toJSON() as DOMRect),
      ),
    );
    const curves = await this.frame
      .locator('path[d*="C"]')
      .evaluateAll((all) => all.map((it) => it.getBoundingClientRect().toJSON() as DOMRect));
    const isAt = (x: number, note?: DOMRect) => note && x > note.left - 8 && x < note.right + 8;
    return curves.some(({ left, right }) => isAt(left, from) && isAt(right, to));
  }

  /** After an input box, VS Code hands the keyboard back only after a pause. */
  async waitForFocus(): Promise<void> {
    await until("the preview to have the focus", () =>
      this.frame.locator("body").evaluate(() => document.hasFocus()),
    );
  }

  /** Waits until the top of the preview shows this value for the next note. */
  async waitForValue(text: string): Promise<void> {
    await this.frame.locator("header").getByText(text, { exact: true }).waitFor();
  }

  /** The syllables that reach into the next one on their line, if all words are set in this font. */
  overlappingSyllables(font: string): Promise<string[]> {
    return this.frame.locator('[id^="note-"] text').evaluateAll((texts, family) => {
      for (const text of texts) text.setAttribute("font-family", family);
      const boxes = texts.map((text) => text.getBoundingClientRect());
      return texts
        .filter((_, at) => {
          const [own, next] = [boxes[at], boxes[at + 1]];
          return own && next && Math.abs(own.top - next.top) < 3 && own.right >= next.left;
        })
        .map((text) => text.textContent);
    }, font);
  }

  drawnPages(): Promise<number> {
    return this.frame.locator("section > svg").count();
  }

  /** Whether every page in view has its picture. */
  isFilled(): Promise<boolean> {
    return this.frame.locator("section:empty").evaluateAll((gaps) =>
      gaps.every((gap) => {
        const { top, bottom } = gap.getBoundingClientRect();
        return bottom <= 0 || top >= window.innerHeight;
      }),
    );
  }

  notice(): Promise<string> {
    return this.frame.getByRole("status").innerText();
  }

  isInView(note: Locator): Promise<boolean> {
    return note.evaluate((element) => {
      const { top, bottom } = element.getBoundingClientRect();
      return top >= 0 && bottom <= window.innerHeight;
    });
  }
}
