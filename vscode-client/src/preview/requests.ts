/** Asks the server about one document, whatever its scheme. */

import { languages, type Position, type Range, type TextDocument, workspace } from "vscode";
import {
  type BaseLanguageClient,
  DidCloseTextDocumentNotification,
  DidOpenTextDocumentNotification,
  type Range as ServerRange,
} from "vscode-languageclient/node";
import { marksChanges } from "../compare/marking";
import { DOCUMENT_SELECTOR } from "../scores";
import type {
  NotePlace,
  PageAnswer,
  PageOutcome,
  PageQuery,
  SoundQuery,
  Stretch,
} from "./messages";

export type GetClient = () => BaseLanguageClient | undefined;

export class Requests {
  /** A document that the client does not follow by itself is sent whole, once for each version. */
  private lent: { client: BaseLanguageClient; version: number } | undefined;

  constructor(
    public document: TextDocument,
    private readonly getClient: GetClient,
  ) {}

  async page(query: PageQuery): Promise<PageOutcome> {
    const params = { ...query, since: marksChanges() ? "commit" : null };
    const answer = await this.ask<PageAnswer>("musicxml/previewPage", params);
    return answer === undefined ? "no-server" : (answer ?? "no-score");
  }

  async noteAt({ line, character }: Position): Promise<NotePlace | null> {
    const position = { line, character };
    return (await this.ask<NotePlace>("musicxml/previewNoteAt", { position })) ?? null;
  }

  async sound(query: SoundQuery): Promise<Stretch | null> {
    return (await this.ask<Stretch>("musicxml/previewSound", query)) ?? null;
  }

  async source(note: string): Promise<Range | undefined> {
    const range = await this.ask<ServerRange>("musicxml/previewSource", { note });
    return range ? this.getClient()?.protocol2CodeConverter.asRange(range) : undefined;
  }

  dispose(): void {
    const client = this.lent?.client;
    if (client?.isRunning()) {
      void client.sendNotification(
        DidCloseTextDocumentNotification.type,
        client.code2ProtocolConverter.asCloseTextDocumentParams(this.document),
      );
    }
  }

  /** Undefined while the server is away. */
  private async ask<Answer>(method: string, params: object): Promise<Answer | null | undefined> {
    const client = this.getClient();
    if (!client?.isRunning()) return undefined;
    try {
      // VS Code closes a document with its last editor, and the server then forgets it.
      if (this.document.isClosed) {
        this.document = await workspace.openTextDocument(this.document.uri);
      }
      await this.lend(client);
      const textDocument = client.code2ProtocolConverter.asTextDocumentIdentifier(this.document);
      return await client.sendRequest<Answer | null>(method, { textDocument, ...params });
    } catch {
      // The server reports its own failures, and one that has gone is asked again later.
      return undefined;
    }
  }

  private async lend(client: BaseLanguageClient): Promise<void> {
    const { document, lent } = this;
    if (languages.match(DOCUMENT_SELECTOR, document)) return;
    if (lent?.client === client && lent.version === document.version) return;
    this.lent = { client, version: document.version };
    await client.sendNotification(
      DidOpenTextDocumentNotification.type,
      client.code2ProtocolConverter.asOpenTextDocumentParams(document),
    );
  }
}
