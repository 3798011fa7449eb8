/** Plays the score from the cursor, marks the notes that sound, and keeps them in view. */

import { markOnly } from "../../webview/picture";
import { Player } from "../../webview/player";
import type { SoundQuery, Stretch } from "../messages";
import type { Sheet } from "./sheet";

export class Playback {
  private readonly button = document.getElementById("play");
  private readonly player = new Player((notes) => {
    this.show(notes);
  });
  private readonly awaited: ((stretch: Stretch | null) => void)[] = [];
  private pageSize = 1;
  private hasMusic = false;

  constructor(
    private readonly sheet: Sheet,
    private readonly ask: (query: SoundQuery) => void,
    private readonly cursor: () => string | undefined,
  ) {
    this.button?.addEventListener("click", () => {
      this.toggle();
    });
    this.show(null);
  }

  toggle(): void {
    if (this.player.playing) {
      this.player.stop();
      return;
    }
    this.hasMusic = false;
    let query: SoundQuery | undefined = { note: this.cursor() };
    void this.player.play(async () => {
      if (!query) return null;
      const answer = new Promise<Stretch | null>((resolve) => this.awaited.push(resolve));
      this.ask(query);
      const stretch = await answer;
      this.hasMusic = true;
      query = typeof stretch?.next === "number" ? { step: stretch.next } : undefined;
      this.pageSize = stretch?.pageSize ?? this.pageSize;
      return stretch;
    });
    this.show([]);
  }

  /** An edit outdates the music that has come. A playback that still waits for its first gets the new. */
  stopIfOutdated(): void {
    if (this.hasMusic) this.player.stop();
  }

  /** Answers come in the order of their questions. */
  receive(stretch: Stretch | null): void {
    this.awaited.shift()?.(stretch);
  }

  private show(notes: string[] | null): void {
    this.button?.replaceChildren(notes ? "■ Stop" : "▶ Play");
    const marked = markOnly("sounding", this.sheet.element, notes ?? []);
    const latest = notes?.at(-1);
    if (!latest) return;
    const page = this.sheet.pages[Math.floor(Number(latest.split("-")[2]) / this.pageSize)];
    // The whole measure, or the view would jump between its staves.
    const measure = marked.findLast(({ id }) => id === latest)?.closest('[id^="measure-"]');
    if (measure) this.sheet.follow(measure);
    else if (page && !page.key) this.sheet.follow(page.element);
  }
}
