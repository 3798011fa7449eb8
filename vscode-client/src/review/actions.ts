/** What each action of a review does to the score, the agenda and the history. */

import { Range, Uri } from "vscode";
import type { FixList } from "../fix-lists";
import { type Agenda, idOf, type Topic } from "./agenda";
import type { Approvals } from "./approvals";
import type { Correcting } from "./correcting";
import type { Deck } from "./deck";
import { edit, undo } from "./editing";
import { type Action, type Card, type Choice, messageOf, type ToWebview } from "./messages";
import type { Ranking } from "./ranking";
import type { Requests } from "./requests";
import { Saving } from "./saving";
import type { Step } from "./steps";

export interface Surroundings {
  notice?: string;
  saving?: Saving;
  approvals?: Approvals;
  correcting?: Correcting;
  showXml?: (uri: Uri, selection: Range) => Thenable<unknown>;
  reportFixes?: (uri: string, list: FixList) => void;
}

export class Actions {
  readonly history: Step[] = [];
  readonly saving: Saving;
  /** What came of the latest action. */
  notice: string;

  constructor(
    private readonly deck: Deck,
    private readonly agenda: Agenda,
    private readonly ranking: Ranking,
    private readonly requests: Requests,
    private readonly send: (message: ToWebview) => void,
    private readonly around: Surroundings,
  ) {
    this.notice = around.notice ?? "";
    this.saving = around.saving ?? new Saving();
  }

  async perform(action: Action): Promise<void> {
    const { topic, card } = this.deck.current ?? {};
    if (action.type === "back") {
      await this.goBack();
    } else if (action.type === "save") {
      this.notice = `${this.notice} ${await this.saving.save()}`.trim();
    } else if (action.type === "again") {
      this.agenda.unskip();
      await this.deck.turnTo(topic);
    } else if (!topic || !card || (action.topic && action.topic !== idOf(topic))) {
      return;
    } else if (action.type === "settle") {
      await this.settle(topic, action.choice, action.title);
    } else if (action.type === "approve") {
      await this.approve(topic, card);
    } else if (action.type === "select" || action.type === "key") {
      await this.correct(topic, action);
    } else if (action.type === "point") {
      await this.deck.turnTo(topic, action.point);
    } else if (action.type === "skip") {
      this.agenda.skip(topic);
      this.history.push({ topic });
      await this.deck.turnTo();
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
      await this.deck.turnTo(topic);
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
    await this.deck.turnTo();
  }

  /** A confident fix that leaves no finding settles the measure. Otherwise the card stays, to be compared or corrected. */
  private async proofreadOn(topic: Topic, { fix }: Choice): Promise<void> {
    const before = this.deck.current?.card;
    const isConfident = before?.fixes.some((each) => each.title === fix && each.confident);
    const [card] = await Promise.all([this.requests.card(topic), this.ranking.list(topic.uri)]);
    // Once measures were added or removed, another one may stand in this place.
    const isSame = card?.at && card.habit === null && card.at.measures === before?.at?.measures;
    if (isConfident && isSame && !card.points.length)
      await this.approve(topic, card, this.history.pop());
    else await this.deck.turnTo(topic);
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
    await this.deck.turnTo();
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
      await this.deck.turnTo(topic);
    }
    if (this.deck.isShown(topic)) this.send({ type: "entry", view: typed.view });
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
    await this.deck.turnTo(topic);
    const { correcting } = this.around;
    if (!edited?.cursor || !correcting?.cursor) return;
    correcting.cursor = edited.cursor;
    const typed = await correcting.press("Click", await this.requests.upToDate(topic));
    if (typed) this.send({ type: "entry", view: typed.view });
  }

  /** Drops the confidences that an edit has outdated, so that they are worked out anew. */
  private forget(topic: Topic, choice?: Choice): void {
    if (choice?.rule) this.agenda.update(topic.uri, []);
    else this.agenda.remove(topic);
  }
}
