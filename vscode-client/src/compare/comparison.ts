/** One comparison: which card is in view, and what each action does. */

import { Range, type TextDocument, type Uri, type WebviewPanel, workspace } from "vscode";
import type { TextEdit } from "vscode-languageclient/node";
import { showBeside } from "../beside";
import { fileName } from "../mxl/address";
import { edit, type Undo, undo } from "../review/editing";
import { messageOf } from "../review/messages";
import type { Server } from "../server";
import { onDidCommit } from "./marking";
import type { Action, Cards, ToWebview } from "./messages";

const SETTLE_MS = 300;
const NONE: Cards = { count: 0, at: 0, card: null };

export interface Other {
  /** `commit`, `saved`, or the URI of a file. */
  source: string;
  name: string;
}

export class Comparison {
  private cards = NONE;
  private failure: string | null = null;
  private notice = "";
  private document: TextDocument | undefined;
  private readonly history: { at: number; step: Undo }[] = [];
  private queue = Promise.resolve();
  private pending = 0;
  private renewal: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(
    private readonly panel: WebviewPanel,
    private readonly server: Server,
    private readonly uri: Uri,
    private readonly other: Other,
  ) {}

  /** Until the panel is closed. */
  follow(): void {
    const renew = () => {
      clearTimeout(this.renewal);
      this.renewal = setTimeout(() => {
        if (!this.closed && this.panel.visible) this.inTurn(() => this.turnTo(this.cards.at));
      }, SETTLE_MS);
    };
    const listeners = [
      this.panel.webview.onDidReceiveMessage((action: Action) => {
        this.inTurn(() => this.perform(action));
      }),
      // The other score may have changed while another tab was in view.
      this.panel.onDidChangeViewState(renew),
      workspace.onDidChangeTextDocument(({ document }) => {
        if (document.uri.toString() === this.uri.toString()) renew();
      }),
      workspace.onDidSaveTextDocument(renew),
      onDidCommit(renew),
    ];
    this.panel.onDidDispose(() => {
      this.closed = true;
      for (const listener of listeners) listener.dispose();
    });
  }

  private inTurn(work: () => Promise<void>): void {
    this.pending++;
    this.post();
    this.queue = this.queue.then(async () => {
      await work().catch((error: unknown) => (this.notice = messageOf(error)));
      this.pending--;
      this.post();
    });
  }

  private async perform(action: Action): Promise<void> {
    const { at, card } = this.cards;
    if (action.type !== "save") this.notice = "";
    if (action.type === "take") {
      await this.take(action.at, action.stamp);
    } else if (action.type === "undo") {
      await this.undo();
    } else if (action.type === "save") {
      const document = await this.opened();
      const isSaved = !document.isDirty || (await document.save());
      this.notice = `${fileName(this.uri)} ${isSaved ? "is saved" : "could not be saved"}.`;
    } else if (action.type === "open") {
      const { start, end } = card?.range ?? new Range(0, 0, 0, 0);
      const selection = new Range(start.line, start.character, end.line, end.character);
      await showBeside(this.panel, this.uri, selection);
    } else {
      await this.turnTo(at + { next: 1, previous: -1, ready: 0 }[action.type]);
    }
  }

  private async take(at: number, stamp: string): Promise<void> {
    const place = this.cards.card?.place ?? "";
    try {
      const answer = await this.ask<{ version: number; edits: TextEdit[] }>("Take", { at, stamp });
      const { protocol2CodeConverter } = await this.server.whenRunning();
      const edits = await protocol2CodeConverter.asTextEdits(answer.edits);
      this.history.push({ at, step: await edit(await this.opened(), answer.version, edits) });
      this.notice = `Taken from ${this.other.name}: ${place}.`;
    } catch (error) {
      this.notice = `${messageOf(error)} Nothing was changed.`;
    }
    await this.turnTo(at);
  }

  private async undo(): Promise<void> {
    const last = this.history.at(-1);
    if (!last) return;
    await undo(await this.opened(), last.step);
    this.history.pop();
    this.notice = "Undone.";
    await this.turnTo(last.at);
  }

  private async turnTo(at: number): Promise<void> {
    try {
      [this.cards, this.failure] = [await this.ask<Cards>("Card", { at }), null];
    } catch (error) {
      [this.cards, this.failure] = [{ ...NONE, at }, messageOf(error)];
    }
  }

  /** VS Code closes a document with its last editor, and the server then forgets it. */
  private async opened(): Promise<TextDocument> {
    return (this.document = await workspace.openTextDocument(this.uri));
  }

  private async ask<Answer>(name: string, params: object): Promise<Answer> {
    await this.opened();
    const about = { textDocument: { uri: this.uri.toString() }, other: this.other.source };
    const client = await this.server.whenRunning();
    return client.sendRequest<Answer>(`musicxml/compare${name}`, { ...about, ...params });
  }

  private post(): void {
    const message: ToWebview = {
      ...this.cards,
      file: fileName(this.uri),
      otherName: this.other.name,
      failure: this.failure,
      notice: this.notice,
      busy: this.pending > 0,
      canUndo: this.history.length > 0,
      unsaved: this.document?.isDirty ?? false,
    };
    if (!this.closed) void this.panel.webview.postMessage(message);
  }
}
