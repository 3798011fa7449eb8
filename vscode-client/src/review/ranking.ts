/** Keeps an agenda in step with its scores, one score at a time. */

import type { Agenda } from "./agenda";
import { messageOf } from "./messages";
import type { Requests } from "./requests";

export class Ranking {
  private readonly due = new Set<string>();
  /** By score, the number of the latest question that has its answer. */
  private readonly answered = new Map<string, number>();
  private questions = 0;
  private working: string | undefined;
  private stopped = false;

  /** `onStep` is called after each answer. */
  constructor(
    private readonly agenda: Agenda,
    private readonly requests: Pick<Requests, "topics">,
    private readonly onStep: () => void,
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
    const answer = await this.requests.topics(uri, this.agenda.ranked(uri)).catch(messageOf);
    // An answer that was overtaken speaks of an older text.
    if (question < (this.answered.get(uri) ?? 0)) return;
    this.answered.set(uri, question);
    if (typeof answer === "string") this.agenda.refuse(uri, answer);
    else if (!this.agenda.update(uri, answer)) this.add([uri]);
  }

  stop(): void {
    this.stopped = true;
  }

  private async work(): Promise<void> {
    for (const uri of this.due) {
      if (this.stopped) return;
      this.due.delete(uri);
      this.working = uri;
      await this.list(uri);
      this.working = undefined;
      this.onStep();
    }
  }
}
