/** Note entry for a panel. The server works each key out, and this makes its edit and keeps the state. */

import {
  type Disposable,
  type Position,
  Range,
  type TextDocument,
  type TextDocumentChangeEvent,
  TextDocumentChangeReason,
  type TextEdit,
  type TextEditor,
  workspace,
} from "vscode";
import type * as Protocol from "vscode-languageclient/node";
import { select } from "../selecting";
import type { EntryView } from "./messages";

/** Where the keys go: an editor, or whatever else holds a cursor in a score. */
export interface EntryTarget {
  document: TextDocument;
  /** In the selected note. */
  cursor: Position;
  /** As one step for Undo. */
  apply(edits: TextEdit[]): Thenable<boolean>;
  select(note: Range): Thenable<unknown> | undefined;
}

interface Done {
  edits: Protocol.TextEdit[];
  selection: Protocol.Range;
  state: string;
  view: Omit<EntryView, "key" | "refusal">;
  refusal: string | null;
}

/** The state and the selected note, for the text of some length. */
interface Moment {
  length: number;
  state: string | undefined;
  cursor: Position;
}

const AT_FIRST: Done["view"] = {
  title: "",
  writing: false,
  value: "quarter",
  voice: 1,
  selected: null,
  page: 0,
  ahead: null,
};

export function inEditor(editor: TextEditor): EntryTarget {
  const { document, selection } = editor;
  const { active } = selection;
  // The preview frames a note also when the cursor is just after it.
  const before = document.getText(new Range(back(active, "note>".length), active));
  return {
    document,
    cursor: before === "note>" ? back(active, 1) : active,
    apply: (edits) =>
      editor.edit((builder) => {
        for (const { range, newText } of edits) builder.replace(range, newText);
      }),
    select: (note) => (editor.selection.isEqual(note) ? undefined : select(editor, note)),
  };
}

export class NoteEntry implements Disposable {
  private document: TextDocument | undefined;
  private state: string | undefined;
  private view = AT_FIRST;
  /** Before and after each key's edit, so that Undo and Redo bring the caret back too. */
  private done: [Moment, Moment][] = [];
  private undone: [Moment, Moment][] = [];
  private restored: Position | undefined;
  private readonly listener = workspace.onDidChangeTextDocument((event) => {
    if (event.document === this.document && event.contentChanges.length) this.follow(event);
  });

  constructor(private readonly getClient: () => Protocol.BaseLanguageClient | undefined) {}

  get isWriting(): boolean {
    return this.view.writing;
  }

  /**
   * Takes a key of `entryKey`, "Click" after the cursor was put on a note, or "Show" to ask where the caret is.
   * Keys must wait for each other: see `inTurn`. `show` is called as soon as the text has changed.
   */
  async press(key: string, target: EntryTarget, show: (view: EntryView) => void): Promise<void> {
    const [client, { document }] = [this.getClient(), target];
    const refuse = (refusal: string) => {
      const isTyped = key !== "Click" && key !== "Show";
      show({ ...this.view, key, title: "", selected: null, refusal: isTyped ? refusal : undefined });
    };
    if (document !== this.document) this.turnTo(document);
    if (!client?.isRunning()) {
      refuse("The MusicXML server is not running.");
      return;
    }
    const cursor = (key === "Show" ? this.restored : undefined) ?? target.cursor;
    const [version, before] = [document.version, this.moment(document, cursor)];
    this.restored = undefined;
    const answer = await client.sendRequest<Done | { refusal: string }>("musicxml/enter", {
      ...client.code2ProtocolConverter.asTextDocumentPositionParams(document, cursor),
      key,
      state: this.state,
    });
    if (!("view" in answer)) {
      refuse(answer.refusal);
      return;
    }
    const convert = client.protocol2CodeConverter;
    const edits = answer.edits.map((edit) => convert.asTextEdit(edit));
    if (document.version !== version || (edits.length && !(await target.apply(edits)))) {
      refuse("The score has changed meanwhile, or cannot be edited.");
      return;
    }
    const note = convert.asRange(answer.selection);
    [this.state, this.view] = [answer.state, answer.view];
    if (edits.length) this.done.push([before, this.moment(document, note.start)]);
    show({ ...answer.view, key, refusal: answer.refusal ?? undefined });
    // Asking must not take the cursor from someone who works in the XML.
    if (key !== "Click" && (key !== "Show" || cursor !== target.cursor)) await target.select(note);
  }

  /** Writing goes on in the file that an untitled score was saved as. */
  carryOver(saved: TextDocument): void {
    [this.document, this.done, this.undone] = [saved, [], []];
  }

  dispose(): void {
    this.listener.dispose();
  }

  private turnTo(document: TextDocument): void {
    [this.document, this.state, this.view] = [document, undefined, AT_FIRST];
    [this.done, this.undone, this.restored] = [[], [], undefined];
  }

  private moment(document: TextDocument, cursor: Position): Moment {
    return { length: lengthOf(document), state: this.state, cursor };
  }

  /** VS Code does not say which edit it has undone, so one of ours is known by the lengths of the text. */
  private follow({ document, reason, contentChanges }: TextDocumentChangeEvent): void {
    this.restored = undefined;
    if (reason === undefined) {
      this.undone = [];
      return;
    }
    const isUndo = reason === TextDocumentChangeReason.Undo;
    const [from, to] = isUndo ? [this.done, this.undone] : [this.undone, this.done];
    const step = from.at(-1);
    if (!step) return;
    const [left, reached] = isUndo ? [step[1], step[0]] : step;
    const grown = contentChanges.reduce((sum, each) => sum + each.text.length - each.rangeLength, 0);
    if (reached.length !== lengthOf(document) || left.length !== reached.length - grown) return;
    to.push(...from.splice(-1));
    [this.state, this.restored] = [reached.state, reached.cursor];
  }
}

function back(position: Position, characters: number): Position {
  return position.translate(0, -Math.min(characters, position.character));
}

function lengthOf(document: TextDocument): number {
  return document.offsetAt(document.lineAt(document.lineCount - 1).range.end);
}
