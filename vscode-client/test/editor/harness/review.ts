/** What a person does, sees and hears in the review panel. */

import type { FrameLocator, Locator } from "playwright-core";
import type { Editor } from "./editor";

export const SAMPLE_RATE = 16_000;
const RECORDED_SECONDS = 6;

export class ReviewPanel {
  readonly frame: FrameLocator;

  constructor(private readonly editor: Editor) {
    this.frame = editor.page.frameLocator("iframe.webview.ready").frameLocator("#active-frame");
  }

  /** `scope` is the answer, if a score is active and so the command asks. */
  static async open(editor: Editor, scope?: string): Promise<ReviewPanel> {
    await editor.runCommand("MusicXML: Review Findings");
    if (scope) await editor.choose(scope);
    const panel = new ReviewPanel(editor);
    await panel.frame.locator("article").waitFor();
    return panel;
  }

  /** Waits for the card of a place, and for the counts. */
  async shows(place: string | RegExp, counts: string): Promise<void> {
    await this.frame.locator("h1, .end").filter({ hasText: place }).waitFor();
    await this.frame.locator(".counts").getByText(counts, { exact: true }).waitFor();
  }

  /** Waits until the panel has ended its work, and its card has been in view for a moment. */
  async ready(): Promise<void> {
    await this.frame.locator('main[aria-busy="false"]').waitFor();
  }

  async press(key: string): Promise<void> {
    await this.ready();
    await this.editor.page.keyboard.press(key);
  }

  /** Presses a key, and again 300 ms into the next card. The page times that, so a busy machine cannot delay it. */
  async pressAgainOnNextCard(key: string): Promise<void> {
    await this.ready();
    await this.frame.locator("main").evaluate((main, again) => {
      new MutationObserver((_, observer) => {
        observer.disconnect();
        setTimeout(() => window.dispatchEvent(new KeyboardEvent("keydown", { key: again })), 300);
      }).observe(main, { childList: true });
    }, key);
    await this.press(key);
  }

  notice(text: string): Locator {
    return this.frame.getByRole("status").filter({ hasText: text });
  }

  chosenFix(): Locator {
    return this.frame.getByRole("option", { selected: true });
  }

  /** The samples of what a key plays, rendered offline. The panel can play nothing after that. */
  async record(key: string): Promise<number[]> {
    const body = this.frame.locator("body");
    await body.evaluate(
      (element, [rate, seconds]) => {
        const recording = new OfflineAudioContext(1, rate * seconds, rate);
        recording.resume = Promise.resolve.bind(Promise);
        // A playback makes its waveform and schedules its tones in one go.
        const make = recording.createPeriodicWave.bind(recording);
        recording.createPeriodicWave = (real, imaginary) => {
          element.dataset.scheduled = "";
          return make(real, imaginary);
        };
        Object.assign(window, { recording });
        window.AudioContext = new Proxy(window.AudioContext, {
          construct() {
            return recording;
          },
        });
      },
      [SAMPLE_RATE, RECORDED_SECONDS] as const,
    );
    await this.press(key);
    await body.and(this.frame.locator("[data-scheduled]")).waitFor();
    return body.evaluate(async () => {
      const { recording } = window as unknown as { recording: OfflineAudioContext };
      return [...(await recording.startRendering()).getChannelData(0)];
    });
  }
}
