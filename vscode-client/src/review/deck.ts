/** The card that a review shows, and the turn to another. */

import { type Agenda, idOf, type Topic } from "./agenda";
import type { Correcting } from "./correcting";
import { openDocument } from "./disk";
import { type Card, messageOf } from "./messages";
import type { Requests } from "./requests";

export class Deck {
  current: { topic: Topic; card: Card } | undefined;
  stopped = false;

  /** `showCard` is called after each turn. */
  constructor(
    private readonly agenda: Agenda,
    private readonly requests: Requests,
    private readonly correcting: Correcting | undefined,
    private readonly showCard: () => void,
  ) {}

  /** Such a card outlasts its findings. Otherwise the next keys of a correction would reach another card. */
  stays(topic: Topic): boolean {
    const isCorrected = this.correcting?.cursor !== undefined && this.isShown(topic);
    return isCorrected || this.requests.order !== null;
  }

  isShown(topic: Topic): boolean {
    return !this.stopped && this.current !== undefined && idOf(this.current.topic) === idOf(topic);
  }

  /** Shows a topic if it is still there, and else the first that is left. */
  async turnTo(wanted?: Topic, point = 0): Promise<void> {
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
          if (!this.isShown(topic))
            await this.correcting?.end(openDocument(this.current?.topic.uri ?? ""));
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
}
