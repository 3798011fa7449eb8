/** Asks the server for a review's topics, cards and edits. */

import { type Range, type TextDocument, type TextEdit, Uri, workspace } from "vscode";
import type { Range as ServerRange, TextEdit as ServerEdit } from "vscode-languageclient/node";
import type { FixList } from "../fix-lists";
import type { Server } from "../server";
import { idOf, type Listed, type Topic } from "./agenda";
import { fileState, GONE, openDocument, reloaded } from "./disk";
import type { Card, Choice, Order, Source } from "./messages";

const CARDS_KEPT = 6;

interface Edits<Edit> {
  version: number;
  edits: Edit[];
  /** What they change, if they are all fixes of a rule. */
  list: FixList | null;
}

export class Requests {
  /** By score, the state of its file and the version of its document at the latest card. */
  private readonly seen = new Map<string, { state: string; version: number | undefined }>();
  private readonly cards = new Map<string, Promise<Card | null>>();

  /** With an `order`, they are those of proofreading. `approved` gives a score's measures that are right as they are. */
  constructor(
    private readonly server: Server,
    readonly order: Order | null = null,
    private readonly approved: (uri: string) => string[] = () => [],
  ) {}

  sources(uri: string): Promise<Source[]> {
    return this.ask("Sources", { textDocument: { uri } });
  }

  /** Where a note of a card's picture stands in its score, which must be open. */
  async source(uri: string, note: string): Promise<Range | undefined> {
    const client = await this.server.whenRunning();
    const params = { textDocument: { uri }, note };
    const range = await client.sendRequest<ServerRange | null>("musicxml/previewSource", params);
    return range ? client.protocol2CodeConverter.asRange(range) : undefined;
  }

  /** Those of a folder, or of the workspace. */
  async scores(folder: Uri | undefined): Promise<{ uris: string[]; capped: boolean }> {
    const { uris, capped } = await this.ask<{ uris: string[]; capped: boolean }>("Scores", {
      folder: folder?.toString(),
    });
    return { uris: uris.map((uri) => Uri.parse(uri).toString()), capped };
  }

  /** Throws for a score that cannot be reviewed. */
  async topics(uri: string, ranked: string[]): Promise<Listed[]> {
    if ((await fileState(uri)) === null) throw new Error(GONE);
    const { topics, refusal } = await this.ask<{ topics: Listed[]; refusal?: string }>("Topics", {
      textDocument: { uri },
      ranked,
      approved: this.approved(uri),
    });
    if (refusal) throw new Error(refusal);
    return topics;
  }

  /**
   * Null for a topic that has gone, unless its measure is wanted `anyway`.
   * A card that was asked for ahead of its time serves until the text changes.
   * The server reads a closed score itself, since a document with no tab would stay open for minutes.
   */
  async card(topic: Topic, point = 0, anyway = false): Promise<Card | null> {
    const state = await fileState(topic.uri);
    if (state === null) return null;
    const version = openDocument(topic.uri)?.version;
    this.seen.set(topic.uri, { state, version });
    const id = `${idOf(topic)} ${point} ${anyway && !this.order} ${version ?? state}`;
    const card =
      this.cards.get(id) ?? this.ask<Card | null>("Card", { ...about(topic), point, anyway });
    this.cards.delete(id);
    this.cards.set(id, card);
    for (const old of [...this.cards.keys()].slice(0, -CARDS_KEPT)) this.cards.delete(old);
    const answer = await card.catch((error: unknown) => {
      this.cards.delete(id);
      throw error;
    });
    if (!answer) this.cards.delete(id);
    return answer;
  }

  /** A version does not tell all: settings change, and a document that is opened anew counts anew. */
  forget(uri: string): void {
    for (const id of this.cards.keys()) if (id.startsWith(`${uri} `)) this.cards.delete(id);
  }

  /** Opens a topic's score to edit it, with all that its file now holds. */
  async upToDate(topic: Topic): Promise<TextDocument> {
    const [seen, state] = [this.seen.get(topic.uri), await fileState(topic.uri)];
    if (state === null) throw new Error(GONE);
    const open = openDocument(topic.uri);
    if (open && !open.isDirty && open.version === seen?.version && state !== seen.state) {
      await reloaded(open);
    }
    return workspace.openTextDocument(Uri.parse(topic.uri));
  }

  /** The server refuses if the measure is no longer as the card with this stamp showed it. */
  async edits(topic: Topic, choice: Choice, skipped: string[]): Promise<Edits<TextEdit>> {
    const answer = await this.ask<Edits<ServerEdit>>("Edit", {
      ...about(topic),
      ...choice,
      skipped,
      approved: this.approved(topic.uri),
    });
    const { protocol2CodeConverter } = await this.server.whenRunning();
    return { ...answer, edits: await protocol2CodeConverter.asTextEdits(answer.edits) };
  }

  private async ask<Answer>(name: string, params: object): Promise<Answer> {
    const client = await this.server.whenRunning();
    return client.sendRequest<Answer>(`musicxml/review${name}`, {
      ...params,
      proofreading: this.order,
    });
  }
}

function about({ uri, key }: Topic): object {
  return { textDocument: { uri }, key };
}
