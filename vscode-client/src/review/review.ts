/** One review: where it stands, and what each action does. */

import { Range, Uri, ViewColumn, window, workspace } from "vscode";
import { fileUri } from "../mxl/address";
import { Agenda, idOf, type Topic } from "./agenda";
import { edit, type Undo, undo } from "./editing";
import type { Action, Card, Choice, ToWebview } from "./messages";
import { Ranking } from "./ranking";
import { documentOf, type Requests } from "./requests";

// The first card waits this long for all scores to be ranked, and then is the best so far.
const PATIENCE_MS = 3000;
const SETTLE_MS = 300;
const CARDS_AHEAD = 2;

interface Step {
  topic: Topic;
  /** Missing for a skip. */
  settled?: { title: string; choice: Choice; undo: Undo };
}

export class Review {
  private readonly agenda: Agenda;
  private readonly ranking: Ranking;
  private readonly history: Step[] = [];
  private readonly edited = new Set<string>();
  private readonly started = Date.now();
  private current: { topic: Topic; card: Card } | undefined;
  /** The scores that the server has not checked since the settings changed. */
  private outdated = new Set<string>();
  private busy = false;
  private stopped = false;
  private renewal: NodeJS.Timeout | undefined;

  constructor(
    private readonly uris: string[],
    private readonly requests: Requests,
    private readonly send: (message: ToWebview) => void,
    private notice = "",
  ) {
    for (const uri of uris) requests.forget(uri);
    this.agenda = new Agenda(uris);
    this.ranking = new Ranking(this.agenda, requests, (error) => {
      if (error) this.notice = messageOf(error);
      this.carryOn();
    });
    this.ranking.add(uris);
    setTimeout(() => {
      this.carryOn();
    }, PATIENCE_MS);
    this.showCard();
  }

  stop(): void {
    this.stopped = true;
    this.ranking.stop();
    clearTimeout(this.renewal);
  }

  /** A score has changed, in an editor or on disk. */
  changed(uri: string): void {
    if (!this.agenda.covers(uri)) return;
    this.ranking.add([uri]);
    if (uri === this.current?.topic.uri) this.renewSoon();
  }

  /** A card that is asked for now may still be of the old settings, so each waits for its score's check. */
  settingsChanged(): void {
    this.outdated = new Set(this.uris);
  }

  /** A score has new diagnostics. */
  checked(uri: string): void {
    if (this.outdated.delete(uri)) this.requests.forget(uri);
    this.changed(uri);
  }

  /** An action that comes while another is under way was meant for a card that is on its way out. */
  receive(action: Action): void {
    if (action.type === "ready") this.showCard();
    else if (!this.busy) void this.exclusively(() => this.perform(action), "");
  }

  showStatus(): void {
    const last = this.history.at(-1);
    const status = {
      ...this.agenda.counts(),
      settled: this.history.filter((step) => step.settled).length,
      unranked: this.ranking.pending,
      unsaved: this.unsaved().length,
      back: last ? (last.settled ? "undo" : "return") : null,
      busy: this.busy,
      notice: this.notice,
    } as const;
    if (!this.stopped) this.send({ type: "status", status });
  }

  private showCard(): void {
    const { topic, card = null } = this.current ?? {};
    const file = topic ? workspace.asRelativePath(fileUri(Uri.parse(topic.uri))) : "";
    if (!this.stopped) this.send({ type: "card", card, file });
    this.showStatus();
  }

  private async exclusively(work: () => Promise<void>, notice = this.notice): Promise<void> {
    [this.busy, this.notice] = [true, notice];
    this.showStatus();
    try {
      await work();
    } catch (error) {
      this.notice = messageOf(error);
    }
    this.busy = false;
    this.showStatus();
    void this.lookAhead();
  }

  private carryOn(): void {
    const mayStart = !this.ranking.pending || Date.now() - this.started >= PATIENCE_MS;
    if (!this.current && !this.busy && mayStart && this.agenda.counts().left) {
      void this.exclusively(() => this.turnTo());
    } else {
      this.showStatus();
    }
  }

  private renewSoon(): void {
    clearTimeout(this.renewal);
    this.renewal = setTimeout(() => void this.renew(), SETTLE_MS);
  }

  /** Keys stay live meanwhile: a fix from the old card is refused by its stamp. */
  private async renew(): Promise<void> {
    const shown = this.current;
    if (!shown) return;
    const { topic, card: old } = shown;
    const card = this.busy
      ? undefined
      : await this.requests.card(topic, old.point).catch(() => old);
    if (card === undefined || this.busy || this.current !== shown) {
      this.renewSoon();
    } else if (!card) {
      await this.exclusively(() => this.turnTo(topic));
    } else if (JSON.stringify(card) !== JSON.stringify(old)) {
      this.current = { topic, card };
      this.showCard();
    }
  }

  private async perform(action: Action): Promise<void> {
    const { topic, card } = this.current ?? {};
    if (action.type === "back") {
      await this.goBack();
    } else if (action.type === "save") {
      const saved = await Promise.all(this.unsaved().map(async (each) => each.save()));
      if (saved.includes(false)) this.notice = "Not every score could be saved.";
    } else if (action.type === "again") {
      this.agenda.unskip();
      await this.turnTo(topic);
    } else if (!topic || !card) {
      return;
    } else if (action.type === "settle") {
      await this.settle(topic, action.choice, action.title);
    } else if (action.type === "point") {
      await this.turnTo(topic, action.point);
    } else if (action.type === "skip") {
      this.agenda.skip(topic);
      this.history.push({ topic });
      await this.turnTo();
    } else {
      const { start, end } = card.range;
      const selection = new Range(start.line, start.character, end.line, end.character);
      const options = { viewColumn: ViewColumn.Beside, selection };
      await window.showTextDocument(await documentOf(topic), options);
    }
  }

  private async settle(topic: Topic, choice: Choice, title: string): Promise<void> {
    try {
      const document = await documentOf(topic);
      const { version, edits } = await this.requests.edits(topic, choice);
      this.history.push({
        topic,
        settled: { title, choice, undo: await edit(document, version, edits) },
      });
    } catch (error) {
      this.notice = `${messageOf(error)} Nothing was changed.`;
      this.requests.forget(topic.uri);
      await this.turnTo(topic);
      return;
    }
    this.edited.add(topic.uri);
    this.notice = `Done: ${title}.`;
    // What is left of the measure comes back by its own confidence. A card of another score need not wait for that.
    this.forget(topic, choice);
    if (choice.rule || (this.agenda.left()[0] ?? topic).uri === topic.uri)
      await this.ranking.list(topic.uri);
    else this.ranking.add([topic.uri]);
    await this.turnTo();
  }

  private async goBack(): Promise<void> {
    const { topic, settled } = this.history.pop() ?? {};
    if (!topic) return;
    if (settled) {
      await undo(await documentOf(topic), settled.undo);
      this.forget(topic, settled.choice);
      await this.ranking.list(topic.uri);
      this.notice = `Undone: ${settled.title}.`;
    }
    this.agenda.unskip(topic);
    await this.turnTo(topic);
  }

  /** Drops the confidences that an edit has outdated, so that they are worked out anew. */
  private forget(topic: Topic, { rule }: Choice): void {
    if (rule) this.agenda.update(topic.uri, []);
    else this.agenda.remove(topic);
  }

  /** Shows a topic if it is still there, and else the first that is left. */
  private async turnTo(wanted?: Topic, point = 0): Promise<void> {
    let topic = wanted && this.agenda.has(wanted) ? wanted : this.agenda.left()[0];
    for (; topic && !this.stopped; topic = this.agenda.left()[0]) {
      const { uri } = topic;
      try {
        const card = await this.requests.card(topic, topic === wanted ? point : 0);
        if (card) {
          this.current = { topic, card };
          this.showCard();
          return;
        }
        this.agenda.remove(topic);
      } catch (error) {
        this.notice = `${fileUri(Uri.parse(uri)).fsPath} is left out. ${messageOf(error)}`;
        this.agenda.update(uri, []);
      }
    }
    this.current = undefined;
    this.showCard();
  }

  /** Opening a long score and engraving take a while, which passes as the user looks at this card. */
  private async lookAhead(): Promise<void> {
    const shown = this.current;
    const others = this.agenda.left().filter((each) => !shown || idOf(each) !== idOf(shown.topic));
    for (const topic of others.slice(0, CARDS_AHEAD)) {
      if (this.busy || this.stopped) return;
      // It is asked for again in its turn, and a failure is reported then.
      await this.requests.card(topic).catch(() => null);
    }
  }

  private unsaved() {
    return workspace.textDocuments.filter(
      (document) => document.isDirty && this.edited.has(document.uri.toString()),
    );
  }
}

function messageOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).split("\n", 1).join();
}
