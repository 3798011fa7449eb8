/** One review: where it stands, and what each action does. */

import { Range, Uri, workspace } from "vscode";
import type { FixList } from "../fix-lists";
import { fileUri } from "../mxl/address";
import { Agenda, idOf, type Topic } from "./agenda";
import type { Approvals } from "./approvals";
import type { Correcting } from "./correcting";
import { openDocument } from "./disk";
import { edit, undo } from "./editing";
import { type Action, type Card, type Choice, messageOf, type ToWebview } from "./messages";
import { Ranking } from "./ranking";
import type { Requests } from "./requests";
import { Saving } from "./saving";
import { progress, type Step } from "./steps";

// The first card waits this long for all scores to be ranked, and then is the best so far.
const PATIENCE_MS = 3000;
const SETTLE_MS = 300;
const CARDS_AHEAD = 2;
const ABOUT_NO_CARD: Action["type"][] = ["save", "back", "again"];
// These follow each other at the speed of typing, and each names its card.
const OF_CORRECTING: Action["type"][] = ["select", "key"];

export interface Surroundings {
  notice?: string;
  saving?: Saving;
  approvals?: Approvals;
  correcting?: Correcting;
  showXml?: (uri: Uri, selection: Range) => Thenable<unknown>;
  reportFixes?: (uri: string, list: FixList) => void;
}

export class Review {
  private readonly agenda: Agenda;
  private readonly ranking: Ranking;
  private readonly history: Step[] = [];
  private readonly waiting: Action[] = [];
  private readonly saving: Saving;
  private notice: string;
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
    private readonly around: Surroundings = {},
  ) {
    this.notice = around.notice ?? "";
    this.saving = around.saving ?? new Saving();
    for (const uri of uris) requests.forget(uri);
    this.agenda = new Agenda(uris);
    this.ranking = new Ranking(this.agenda, requests, () => {
      this.carryOn();
    });
    this.ranking.add(uris);
    setTimeout(() => {
      this.carryOn();
    }, PATIENCE_MS);
    this.showCard();
  }

  /** The score of the card that is shown. */
  get uri(): string | undefined {
    return this.current?.topic.uri;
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

  /** While an action is under way, another waits its turn, unless it is for the card that is on its way out. */
  receive(action: Action): void {
    if (action.type === "ready") this.showCard();
    else if (!this.busy) void this.exclusively(() => this.perform(action), "");
    else if (ABOUT_NO_CARD.includes(action.type) || OF_CORRECTING.includes(action.type)) {
      this.waiting.push(action);
    } else if (action.type === "approve" && this.around.correcting?.cursor) {
      this.waiting.push(action);
    }
  }

  showStatus(): void {
    const isProofreading = this.requests.order !== null;
    const status = {
      ...this.agenda.counts(),
      ...progress(this.history, isProofreading),
      unranked: this.ranking.pending,
      unsaved: this.saving.unsaved().length,
      refusals: [...this.agenda.refusals].map(
        ([uri, reason]) => `${pathOf(uri)} cannot be reviewed. ${reason}`,
      ),
      isProofreading,
      busy: this.busy,
      notice: this.notice,
    };
    if (!this.stopped) this.send({ type: "status", status });
  }

  private showCard(): void {
    const { topic, card = null } = this.current ?? {};
    const file = topic ? pathOf(topic.uri) : "";
    if (!this.stopped) this.send({ type: "card", card, file, topic: topic && idOf(topic) });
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
    const next = this.waiting.shift();
    if (next) {
      // What came of the action before must still be read, above all a refusal.
      void this.exclusively(() => this.perform(next), next.type === "save" ? this.notice : "");
    } else {
      this.carryOn();
      void this.lookAhead();
    }
  }

  private carryOn(): void {
    const mayStart = !this.ranking.pending || Date.now() - this.started >= PATIENCE_MS;
    if (!this.current && !this.busy && !this.stopped && mayStart && this.agenda.counts().left) {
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
      : await this.requests.card(topic, old.point, this.stays(topic)).catch(() => old);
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
      this.notice = `${this.notice} ${await this.saving.save()}`.trim();
    } else if (action.type === "again") {
      this.agenda.unskip();
      await this.turnTo(topic);
    } else if (!topic || !card || (action.topic && action.topic !== idOf(topic))) {
      return;
    } else if (action.type === "settle") {
      await this.settle(topic, action.choice, action.title);
    } else if (action.type === "approve") {
      await this.approve(topic, card);
    } else if (action.type === "select" || action.type === "key") {
      await this.correct(topic, action);
    } else if (action.type === "point") {
      await this.turnTo(topic, action.point);
    } else if (action.type === "skip") {
      this.agenda.skip(topic);
      this.history.push({ topic });
      await this.turnTo();
    } else {
      const { start, end } = card.range;
      const selection = new Range(start.line, start.character, end.line, end.character);
      await this.around.showXml?.(Uri.parse(topic.uri), selection);
      this.saving.add(topic.uri);
    }
  }

  private async settle(topic: Topic, choice: Choice, title: string): Promise<void> {
    try {
      const document = await this.requests.upToDate(topic);
      const skipped = this.agenda.skippedIn(topic.uri);
      const { version, edits, list } = await this.requests.edits(topic, choice, skipped);
      this.history.push({
        topic,
        edited: { title, choice, undo: await edit(document, version, edits) },
      });
      if (list) this.around.reportFixes?.(topic.uri, list);
    } catch (error) {
      this.notice = `${messageOf(error)} Nothing was changed.`;
      this.requests.forget(topic.uri);
      await this.turnTo(topic);
      return;
    }
    this.saving.add(topic.uri);
    this.notice = `Done: ${title}.`;
    if (this.requests.order) {
      await this.proofreadOn(topic, choice);
      return;
    }
    // What is left of the measure comes back by its own confidence. A card of another score need not wait for that.
    this.forget(topic, choice);
    if (choice.rule || (this.agenda.left()[0] ?? topic).uri === topic.uri)
      await this.ranking.list(topic.uri);
    else this.ranking.add([topic.uri]);
    await this.turnTo();
  }

  /** A confident fix that leaves no finding settles the measure. Otherwise the card stays, to be compared or corrected. */
  private async proofreadOn(topic: Topic, { fix }: Choice): Promise<void> {
    const before = this.current?.card;
    const isConfident = before?.fixes.some((each) => each.title === fix && each.confident);
    const [card] = await Promise.all([this.requests.card(topic), this.ranking.list(topic.uri)]);
    // Once measures were added or removed, another one may stand in this place.
    const isSame = card?.at && card.habit === null && card.at.measures === before?.at?.measures;
    if (isConfident && isSame && !card.points.length)
      await this.approve(topic, card, this.history.pop());
    else await this.turnTo(topic);
  }

  /** It may complete the `step` of a fix, so that going back undoes both. */
  private async approve(topic: Topic, { at, habit }: Card, step: Step = { topic }): Promise<void> {
    if (!at || habit !== null) return;
    if (this.requests.order) {
      await this.around.approvals?.add(topic.uri, at.landmark);
      this.history.push({ ...step, approved: at.landmark });
    }
    await this.ranking.list(topic.uri);
    this.agenda.remove(topic);
    await this.turnTo();
  }

  private async correct(topic: Topic, action: { note: string } | { key: string }): Promise<void> {
    const { correcting } = this.around;
    if (!correcting) return;
    const document = await this.requests.upToDate(topic);
    if ("note" in action)
      correcting.cursor = (await this.requests.source(topic.uri, action.note))?.start;
    const typed = await correcting.press("key" in action ? action.key : "Click", document);
    if (!typed) return;
    const { title, refusal } = typed.view;
    this.notice = refusal ?? (title && `Done: ${title}.`);
    if (typed.change) {
      this.history.push({ topic, edited: { title, ...typed.change } });
      this.saving.add(topic.uri);
      await this.turnTo(topic);
    }
    if (this.isShown(topic)) this.send({ type: "entry", view: typed.view });
  }

  private async goBack(): Promise<void> {
    const { topic, edited, approved } = this.history.at(-1) ?? {};
    if (!topic) return;
    if (edited) await undo(await this.requests.upToDate(topic), edited.undo);
    if (approved) await this.around.approvals?.remove(topic.uri, approved);
    this.history.pop();
    if (edited) this.saving.add(topic.uri);
    if (edited || approved) {
      this.forget(topic, edited?.choice);
      await this.ranking.list(topic.uri);
      this.notice = `Undone: ${edited?.title ?? "Right as it is"}.`;
    }
    this.agenda.unskip(topic);
    await this.turnTo(topic);
    const { correcting } = this.around;
    if (!edited?.cursor || !correcting?.cursor) return;
    correcting.cursor = edited.cursor;
    const typed = await correcting.press("Click", await this.requests.upToDate(topic));
    if (typed) this.send({ type: "entry", view: typed.view });
  }

  /** Such a card outlasts its findings. Otherwise the next keys of a correction would reach another card. */
  private stays(topic: Topic): boolean {
    const isCorrected = this.around.correcting?.cursor !== undefined && this.isShown(topic);
    return isCorrected || this.requests.order !== null;
  }

  private isShown(topic: Topic): boolean {
    return !this.stopped && this.current !== undefined && idOf(this.current.topic) === idOf(topic);
  }

  /** Drops the confidences that an edit has outdated, so that they are worked out anew. */
  private forget(topic: Topic, choice?: Choice): void {
    if (choice?.rule) this.agenda.update(topic.uri, []);
    else this.agenda.remove(topic);
  }

  /** Shows a topic if it is still there, and else the first that is left. */
  private async turnTo(wanted?: Topic, point = 0): Promise<void> {
    const isThere = wanted && (this.stays(wanted) || this.agenda.has(wanted));
    let topic = isThere ? wanted : this.agenda.left()[0];
    for (; topic && !this.stopped; topic = this.agenda.left()[0]) {
      const { uri } = topic;
      try {
        const card = await this.requests.card(
          topic,
          topic === wanted ? point : 0,
          topic === wanted && this.stays(topic),
        );
        if (card) {
          if (!this.isShown(topic)) await this.around.correcting?.end(openDocument(this.uri ?? ""));
          this.current = { topic, card };
          this.showCard();
          return;
        }
        this.agenda.remove(topic);
      } catch (error) {
        this.agenda.refuse(uri, messageOf(error));
      }
    }
    this.current = undefined;
    this.showCard();
  }

  /** Checking a long score and engraving take a while, which passes as the user looks at this card. */
  private async lookAhead(): Promise<void> {
    const shown = this.current;
    const others = this.agenda.left().filter((each) => !shown || idOf(each) !== idOf(shown.topic));
    for (const topic of others.slice(0, CARDS_AHEAD)) {
      if (this.busy || this.stopped) return;
      // It is asked for again in its turn, and a failure is reported then.
      await this.requests.card(topic).catch(() => null);
    }
  }
}

function pathOf(uri: string): string {
  return workspace.asRelativePath(fileUri(Uri.parse(uri)));
}
