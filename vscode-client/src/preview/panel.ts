/** The preview. It stands between the editor, the server and the webview. */

import {
  commands,
  languages,
  type TextDocument,
  type TextEditor,
  type Uri,
  type WebviewPanel,
  window,
  workspace,
} from "vscode";
import { showBeside } from "../beside";
import { onDidOutdateMarks } from "../compare/marking";
import { inEditor, NoteEntry } from "../entry/note-entry";
import { fileName } from "../mxl/address";
import type { Scans } from "../scan/scans";
import { showPage } from "../webview/html";
import { inTurn, reserveTurn, UNRESERVED } from "../writing/queue";
import { stepHistory } from "./history";
import type { Action, FromWebview, ToWebview } from "./messages";
import { type GetClient, Requests } from "./requests";

// Longer than the gap between two keystrokes, so that the preview asks nothing during typing.
const SETTLE_MS = 250;
const CURSOR_SETTLE_MS = 60;

/** A URI's string has its quotes and brackets escaped. */
const body = (uri: Uri) => `  <header>
    <button id="play" title="Play from the Cursor, or Stop (Space)"></button>
    <span id="entry" class="entry-value">Click a rest, and type A to G</span>
    <span id="notice" role="status"></span>
    <button id="scan" title="Show or Hide the Scan" hidden>Scan</button>
    <button id="zoom-out" title="Zoom Out" aria-label="Zoom Out">−</button>
    <button id="zoom-reset" title="Reset Zoom"></button>
    <button id="zoom-in" title="Zoom In" aria-label="Zoom In">+</button>
  </header>
  <main id="pages" tabindex="0" aria-label="The score" data-uri="${uri.toString()}"></main>`;

export class Preview {
  private requests: Requests;
  private readonly entry: NoteEntry;
  private timer: NodeJS.Timeout | undefined;
  private edited = false;
  private checked = false;
  private answered = false;
  private playWanted = false;
  private writingWanted = false;
  private naming = false;
  private closed = false;

  constructor(
    private readonly panel: WebviewPanel,
    private readonly extension: Uri,
    document: TextDocument,
    private readonly getClient: GetClient,
    private readonly scans: Scans,
  ) {
    this.requests = new Requests(document, getClient);
    this.entry = new NoteEntry(getClient);
    const listeners = [
      this.entry,
      this.panel.webview.onDidReceiveMessage((message: FromWebview) => this.receive(message)),
      this.panel.onDidChangeViewState(() => {
        if (this.edited || this.checked) this.schedule();
      }),
      workspace.onDidChangeTextDocument((event) => {
        if (event.contentChanges.length) this.follow(event.document);
      }),
      // The file may have changed on disk while no editor had it open.
      workspace.onDidOpenTextDocument((opened) => {
        this.follow(opened);
      }),
      // Other settings give the same text other findings. A document that closes only loses its own.
      languages.onDidChangeDiagnostics(({ uris }) => {
        const { uri, isClosed } = this.requests.document;
        if (this.edited || isClosed) return;
        if (!uris.some((each) => each.toString() === uri.toString())) return;
        this.checked = true;
        this.schedule();
      }),
      onDidOutdateMarks(() => {
        this.checked = true;
        this.schedule();
      }),
      window.onDidChangeTextEditorSelection(({ textEditor }) => {
        if (this.shows(textEditor.document)) this.schedule();
      }),
    ];
    this.panel.onDidDispose(() => {
      this.closed = true;
      clearTimeout(this.timer);
      for (const listener of listeners) listener.dispose();
      this.requests.dispose();
    });
    this.load();
  }

  get active(): boolean {
    return this.panel.active;
  }

  /** The editor in view whose cursor the preview shows. */
  editor(): TextEditor | undefined {
    return [window.activeTextEditor, ...window.visibleTextEditors].find(
      (editor) => editor && this.shows(editor.document),
    );
  }

  /** Turns to another score. */
  show(document: TextDocument): void {
    if (this.shows(document) || this.naming) return;
    this.requests.dispose();
    this.requests = new Requests(document, this.getClient);
    this.load();
  }

  /** Once the webview knows where the cursor is. */
  togglePlayback(): void {
    this.playWanted = true;
    this.schedule();
  }

  /** Takes the focus at once, so that no key goes into the XML. */
  startWriting(): void {
    this.panel.reveal(undefined, false);
    this.writingWanted = true;
    this.schedule();
  }

  reveal(): void {
    this.panel.reveal(undefined, true);
  }

  close(): void {
    this.panel.dispose();
  }

  private load(): void {
    const { uri } = this.requests.document;
    this.answered = false;
    this.panel.title = `Preview ${fileName(uri)}`;
    showPage(this.panel.webview, this.extension, "preview", body(uri));
  }

  private shows(document: TextDocument): boolean {
    return document.uri.toString() === this.requests.document.uri.toString();
  }

  private follow(document: TextDocument): void {
    if (!this.shows(document)) return;
    this.edited = true;
    this.post({ type: "edited" });
    this.schedule();
  }

  private schedule(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.update(), this.edited ? SETTLE_MS : CURSOR_SETTLE_MS);
  }

  private async update(): Promise<void> {
    if (!this.panel.visible) return;
    if (this.edited || this.checked) this.post({ type: "changed" });
    this.edited = this.checked = false;
    const [asked, editor] = [this.timer, this.editor()];
    if (editor) {
      const place = await this.requests.noteAt(editor.selection.active);
      if (asked !== this.timer) return;
      this.post({ type: "cursor", place });
      // Another edit, or the cursor in the XML, may have moved the caret.
      if (this.entry.isWriting) void inTurn(() => this.press("Show", this.requests));
    }
    if (this.writingWanted && this.answered) {
      this.writingWanted = false;
      void inTurn(async () => {
        if (!this.entry.isWriting) await this.act({ type: "key", key: "N" }, this.requests);
      });
    }
    if (this.playWanted && this.answered) {
      this.playWanted = false;
      this.post({ type: "play" });
    }
  }

  private async receive(message: FromWebview): Promise<void> {
    const { requests } = this;
    if (message.type === "ready") {
      this.answered = false;
    } else if (message.type === "page") {
      const outcome = await requests.page(message.query);
      if (requests !== this.requests) return;
      this.post({ type: "page", outcome });
      // Only now are there pages in which to show the cursor's note.
      if (!this.answered && typeof outcome === "object" && !this.closed) this.schedule();
      this.answered = typeof outcome === "object";
    } else if (message.type === "scan") {
      const reply = await this.scans.reply(requests.document.uri.toString(), message.query);
      if (requests === this.requests) this.post(reply);
    } else if (message.type === "sound") {
      // Space straight after a musical edit plays its result.
      await inTurn(() => Promise.resolve());
      const stretch = await requests.sound(message.query);
      if (requests === this.requests) this.post({ type: "sound", stretch });
    } else if (message.type === "command") {
      reserveTurn();
    } else if (message.type === "edit") {
      await commands.executeCommand(`musicxml.edit.${message.name}`, UNRESERVED);
    } else {
      await inTurn(() => this.act(message, requests));
    }
  }

  private async act(action: Action, requests: Requests): Promise<void> {
    const { document } = requests;
    if (action.type === "select") {
      const selection = await requests.source(action.note);
      if (!selection) return;
      await showBeside(this.panel, document.uri, selection);
      await this.press("Click", requests);
    } else if (action.type === "key") {
      if (!this.editor()) await showBeside(this.panel, document.uri);
      await this.press(action.key, requests);
    } else if (action.type === "save") {
      if (document.isUntitled) await this.saveUntitled(requests);
      else if (document.isDirty) await document.save();
    } else {
      await stepHistory(this.panel, document.uri, action.type).finally(() => {
        this.post({ type: "undone" });
      });
      await this.press("Show", requests);
    }
  }

  /** VS Code puts another document in its place, and focuses that. The preview takes the focus back, and goes on. */
  private async saveUntitled(requests: Requests): Promise<void> {
    const selection = this.editor()?.selection;
    this.naming = true;
    try {
      const uri = await workspace.save(requests.document.uri);
      this.panel.reveal(undefined, false);
      // An archive opens as a document with another address, which the preview turns to by itself.
      if (!uri || /\.mxl$/i.test(uri.path)) return;
      requests.document = (await showBeside(this.panel, uri, selection)).document;
      this.entry.carryOver(requests.document);
      this.panel.title = `Preview ${fileName(uri)}`;
      this.post({ type: "saved", uri: uri.toString() });
    } finally {
      this.naming = false;
    }
  }

  /** Its result is drawn at once, unlike typing in the XML. */
  private async press(key: string, requests: Requests): Promise<void> {
    const editor = this.editor();
    if (!editor || requests !== this.requests) return;
    if (key !== "Show") this.writingWanted = false;
    await this.entry.press(key, inEditor(editor), (view) => {
      if (this.edited) this.post({ type: "changed" });
      this.edited = false;
      this.post({ type: "entry", view });
    });
  }

  private post(message: ToWebview): void {
    if (!this.closed) void this.panel.webview.postMessage(message);
  }
}
