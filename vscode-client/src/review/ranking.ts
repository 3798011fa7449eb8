/** Keeps an agenda in step with its scores, one score at a time. */

import type { Agenda } from "./agenda";
import type { Requests } from "./requests";

export class Ranking {
  private readonly due = new Set<string>();
  /** By score, the number of the latest question that has its answer. */
  private readonly answered = new Map<string, number>();
  private questions = 0;
  private working: string | undefined;
  private stopped = false;

  /** `onStep` is called after each answer, with the error if it was one. */
  constructor(
    private readonly agenda: Agenda,
    private readonly requests: Pick<Requests, "topics">,
    private readonly onStep: (error?: unknown) => void,
  ) {}

  /** How many scores are still to be heard of. */
  get pending(): number {
    return this.due.size + Number(this.working !== undefined && !this.due.has(this.working));
  }

  add(uris: string[]): void {
    for (const uri of uris) this.due.add(uri);
    if (this.working === undefined) void this.work();
  }

  /** Asks about a score at once. Topics that have no confidence yet get theirs later. */
  async list(uri: string): Promise<void> {
    const question = ++this.questions;
    const topics = await this.requests.topics(uri, this.agenda.ranked(uri));
    // An answer that was overtaken speaks of an older text.
    if (question < (this.answered.get(uri) ?? 0)) return;
    this.answered.set(uri, question);
    if (!this.agenda.update(uri, topics)) this.add([uri]);
  }

  stop(): void {
    this.stopped = true;
  }

  private async work(): Promise<void> {
    for (const uri of this.due) {
      if (this.stopped) return;
      this.due.delete(uri);
      this.working = uri;
      let failure: unknown;
      await this.list(uri).catch((error: unknown) => (failure = error));
      this.working = undefined;
      this.onStep(failure);
    }
  }
}
