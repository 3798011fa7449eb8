/** Asks the server for a review's topics, cards and edits. */

import { type TextDocument, type TextEdit, Uri, workspace } from "vscode";
import type { TextEdit as ServerEdit } from "vscode-languageclient/node";
import type { Server } from "../server";
import { idOf, type Listed, type Topic } from "./agenda";
import type { Card, Choice } from "./messages";

const CARDS_KEPT = 6;

export function documentOf({ uri }: Topic): Thenable<TextDocument> {
  return workspace.openTextDocument(Uri.parse(uri));
}

export class Requests {
  private readonly cards = new Map<string, Promise<Card | null>>();

  constructor(private readonly server: Server) {}

  /** Those of a folder, or of the workspace. */
  async scores(folder: Uri | undefined): Promise<{ uris: string[]; capped: boolean }> {
    const { uris, capped } = await this.ask<{ uris: string[]; capped: boolean }>("Scores", {
      folder: folder?.toString(),
    });
    return { uris: uris.map((uri) => Uri.parse(uri).toString()), capped };
  }

  async topics(uri: string, ranked: string[]): Promise<Listed[]> {
    return (await this.ask<{ topics: Listed[] }>("Topics", { textDocument: { uri }, ranked }))
      .topics;
  }

  /** Null for a topic that has gone. A card that was asked for ahead of its time serves until the text changes. */
  async card(topic: Topic, point = 0): Promise<Card | null> {
    const { version } = await documentOf(topic);
    const id = `${idOf(topic)} ${point} ${version}`;
    const card = this.cards.get(id) ?? this.ask<Card | null>("Card", { ...about(topic), point });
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

  /** The server refuses if the measure is no longer as the card with this stamp showed it. */
  async edits(topic: Topic, choice: Choice): Promise<{ version: number; edits: TextEdit[] }> {
    const { version, edits } = await this.ask<{ version: number; edits: ServerEdit[] }>("Edit", {
      ...about(topic),
      ...choice,
    });
    const { protocol2CodeConverter } = await this.server.whenRunning();
    return { version, edits: await protocol2CodeConverter.asTextEdits(edits) };
  }

  private async ask<Answer>(name: string, params: object): Promise<Answer> {
    return (await this.server.whenRunning()).sendRequest<Answer>(`musicxml/review${name}`, params);
  }
}

function about({ uri, key }: Topic): object {
  return { textDocument: { uri }, key };
}
