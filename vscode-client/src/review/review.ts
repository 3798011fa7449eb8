/** One review: it runs one action at a time, and keeps the card and the status up to date. */

import { Uri, workspace } from "vscode";
import { fileUri } from "../mxl/address";
import { Actions, type Surroundings } from "./actions";
import { Agenda, idOf } from "./agenda";
import { Deck } from "./deck";
import { type Action, messageOf, type ToWebview } from "./messages";
import { Ranking } from "./ranking";
import type { Requests } from "./requests";
import { progress } from "./steps";

// The first card waits this long for all scores to be ranked, and then is the best so far.
const PATIENCE_MS = 3000;
const SETTLE_MS = 300;
const CARDS_AHEAD = 2;
const ABOUT_NO_CARD: Action["type"][] = ["save", "back", "again"];
// These follow each other at the speed of typing, and each names its card.
const OF_CORRECTING: Action["type"][] = ["select", "key"];

export class Review {
  private readonly agenda: Agenda;
  private readonly ranking: Ranking;
  private readonly deck: Deck;
  private readonly actions: Actions;
  private readonly waiting: Action[] = [];
  private readonly started = Date.now();
  /** The scores that the server has not checked since the settings changed. */
  private outdated = new Set<string>();
  private busy = false;
  private renewal: NodeJS.Timeout | undefined;

  constructor(
    private readonly uris: string[],
    private readonly requests: Requests,
    private readonly send: (message: ToWebview) => void,
    private readonly around: Surroundings = {},
  ) {
    for (const uri of uris) requests.forget(uri);
    this.agenda = new Agenda(uris);
    this.ranking = new Ranking(this.agenda, requests, () => {
      this.carryOn();
    });
    this.deck = new Deck(this.agenda, requests, around.correcting, this.showCard.bind(this));
    this.actions = new Actions(this.deck, this.agenda, this.ranking, requests, send, around);
    this.ranking.add(uris);
    setTimeout(() => {
      this.carryOn();
    }, PATIENCE_MS);
    this.showCard();
  }

  /** The score of the card that is shown. */
  get uri(): string | undefined {
    return this.deck.current?.topic.uri;
  }

  stop(): void {
    this.deck.stopped = true;
    this.ranking.stop();
    clearTimeout(this.renewal);
  }

  /** A score has changed, in an editor or on disk. */
  changed(uri: string): void {
    if (!this.agenda.covers(uri)) return;
    this.ranking.add([uri]);
    if (uri === this.deck.current?.topic.uri) this.renewSoon();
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
    else if (!this.busy) void this.exclusively(() => this.actions.perform(action), "");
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
      ...progress(this.actions.history, isProofreading),
      unranked: this.ranking.pending,
      unsaved: this.actions.saving.unsaved().length,
      refusals: [...this.agenda.refusals].map(
        ([uri, reason]) => `${pathOf(uri)} cannot be reviewed. ${reason}`,
      ),
      isProofreading,
      busy: this.busy,
      notice: this.actions.notice,
    };
    if (!this.deck.stopped) this.send({ type: "status", status });
  }

  private showCard(): void {
    const { topic, card = null } = this.deck.current ?? {};
    const file = topic ? pathOf(topic.uri) : "";
    if (!this.deck.stopped) this.send({ type: "card", card, file, topic: topic && idOf(topic) });
    this.showStatus();
  }

  private async exclusively(
    work: () => Promise<void>,
    notice = this.actions.notice,
  ): Promise<void> {
    [this.busy, this.actions.notice] = [true, notice];
    this.showStatus();
    try {
      await work();
    } catch (error) {
      this.actions.notice = messageOf(error);
    }
    this.busy = false;
    const next = this.waiting.shift();
    if (next) {
      // What came of the action before must still be read, above all a refusal.
      const kept = next.type === "save" ? this.actions.notice : "";
      void this.exclusively(() => this.actions.perform(next), kept);
    } else {
      this.carryOn();
      void this.lookAhead();
    }
  }

  private carryOn(): void {
    const mayStart = !this.ranking.pending || Date.now() - this.started >= PATIENCE_MS;
    const { current, stopped } = this.deck;
    if (!current && !this.busy && !stopped && mayStart && this.agenda.counts().left) {
      void this.exclusively(() => this.deck.turnTo());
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
    const shown = this.deck.current;
    if (!shown) return;
    const { topic, card: old } = shown;
    const card = this.busy
      ? undefined
      : await this.requests.card(topic, old.point, this.deck.stays(topic)).catch(() => old);
    if (card === undefined || this.busy || this.deck.current !== shown) {
      this.renewSoon();
    } else if (!card) {
      await this.exclusively(() => this.deck.turnTo(topic));
    } else if (JSON.stringify(card) !== JSON.stringify(old)) {
      this.deck.current = { topic, card };
      this.showCard();
    }
  }

  /** Checking a long score and engraving take a while, which passes as the user looks at this card. */
  private async lookAhead(): Promise<void> {
    const shown = this.deck.current;
    const others = this.agenda.left().filter((each) => !shown || idOf(each) !== idOf(shown.topic));
    for (const topic of others.slice(0, CARDS_AHEAD)) {
      if (this.busy || this.deck.stopped) return;
      // It is asked for again in its turn, and a failure is reported then.
      await this.requests.card(topic).catch(() => null);
    }
  }
}

function pathOf(uri: string): string {
  return workspace.asRelativePath(fileUri(Uri.parse(uri)));
}
