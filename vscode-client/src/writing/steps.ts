/** Lets a typed step or octave follow the key and the measure's earlier signs, also if the typing goes on. */

import {
  type ExtensionContext,
  type TextDocumentChangeEvent,
  type TextEditor,
  window,
  workspace,
} from "vscode";
import { DocumentOnTypeFormattingRequest } from "vscode-languageclient/node";
import type { Server } from "../server";

const PITCH_TYPED = /<(?:(?:\w+-)?step>\s*[A-Ga-g]|octave>\s*\d)$/;
const LOOK_BACK = 40;

/** A key that was typed, and the offset after it. */
interface Typed {
  editor: TextEditor;
  key: string;
  offset: number;
}

export function registerSteps(context: ExtensionContext, server: Server): void {
  const waiting: Typed[] = [];
  let working = Promise.resolve();

  const work = async () => {
    for (let typed = waiting[0]; typed; typed = waiting[0]) {
      if (await follow(server, typed).catch(() => true)) waiting.shift();
    }
  };

  context.subscriptions.push(
    workspace.onWillSaveTextDocument((event) => {
      if (waiting.length) event.waitUntil(working);
    }),
    workspace.onDidChangeTextDocument((event) => {
      for (const typed of waiting) moveAlong(typed, event);
      const typed = typedIn(event);
      if (typed && waiting.push(typed) === 1) working = work();
    }),
  );
}

/** Undo and redo are no typing: they must bring back exactly what stood there. */
function typedIn({ document, contentChanges, reason }: TextDocumentChangeEvent): Typed | undefined {
  // The blank of a tied note is typed in all its pieces at once. The server lets them follow the first.
  const [change, ...others] = [...contentChanges].sort((a, b) => a.rangeOffset - b.rangeOffset);
  const editor = window.activeTextEditor;
  if (editor?.document !== document || reason !== undefined) return undefined;
  if (change?.text.length !== 1 || others.some(({ text }) => text !== change.text)) return undefined;
  const end = change.range.start.translate(0, 1);
  const before = document.lineAt(end).text.slice(Math.max(end.character - LOOK_BACK, 0), end.character);
  return PITCH_TYPED.test(before)
    ? { editor, key: change.text, offset: change.rangeOffset + 1 }
    : undefined;
}

function moveAlong(typed: Typed, { document, contentChanges }: TextDocumentChangeEvent): void {
  if (document !== typed.editor.document) return;
  for (const { rangeOffset, rangeLength, text } of contentChanges) {
    if (rangeOffset + rangeLength <= typed.offset && rangeOffset < typed.offset) {
      typed.offset += text.length - rangeLength;
    }
  }
}

/** False if the text has changed meanwhile, so that the server must be asked again. */
async function follow(server: Server, typed: Typed): Promise<boolean> {
  // The client hears of a change in the same turn as we do, and must pass it on first.
  await new Promise((resolve) => setTimeout(resolve));
  const [client, { editor }] = [server.running, typed];
  const { document } = editor;
  if (!client) return true;
  const version = document.version;
  const edits = await client.sendRequest(DocumentOnTypeFormattingRequest.type, {
    ...client.code2ProtocolConverter.asTextDocumentPositionParams(
      document,
      document.positionAt(typed.offset),
    ),
    ch: typed.key,
    options: { tabSize: 2, insertSpaces: true },
  });
  // An empty list holds for the text that we asked about. Null may only say that this has gone.
  if (edits?.length === 0) return true;
  if (document.version !== version) return false;
  if (!edits) return true;
  const isApplied = await editor.edit(
    (builder) => {
      for (const { range, newText } of edits) {
        builder.replace(client.protocol2CodeConverter.asRange(range), newText);
      }
    },
    { undoStopBefore: false, undoStopAfter: false },
  );
  return isApplied || document.version === version;
}
