/** Typing XML in a score: end tags, indentation, and telling the server where the cursor is. */

import {
  type Disposable,
  type ExtensionContext,
  extensions,
  IndentAction,
  languages,
  type Position,
  SnippetString,
  type TextDocument,
  type TextDocumentChangeEvent,
  type TextEditor,
  window,
  workspace,
} from "vscode";
import { DocumentOnTypeFormattingRequest } from "vscode-languageclient/node";
import { mayBeMusicXml } from "../scores";
import type { Server } from "../server";
import { SECTION } from "../settings";

/** Extensions that do the same, each with the setting that switches that off. */
const RIVALS = {
  close: {
    "redhat.vscode-xml": "xml.completion.autoCloseTags",
    "formulahendry.auto-close-tag": "auto-close-tag.enableAutoCloseTag",
  },
  indent: { "redhat.vscode-xml": undefined },
  rename: { "formulahendry.auto-rename-tag": undefined },
};

const START_TAG = /<[A-Za-z_][\w.:-]*(?:\s[^<>]*)?(?<!\/)>\s*$/;

let closing = Promise.resolve(false);
let awaitedAt: Position | undefined;

/** Whether the latest `>` has brought an end tag. */
export function tagClosed(): Promise<boolean> {
  return closing;
}

/** Whether an end tag is on its way to this place. */
export function awaitsEndTag(position: Position): boolean {
  return awaitedAt?.isEqual(position) ?? false;
}

export function isLeftToOthers(job: keyof typeof RIVALS, document?: TextDocument): boolean {
  const settings = workspace.getConfiguration(undefined, document);
  return Object.entries<string | undefined>(RIVALS[job]).some(
    ([id, setting]) => extensions.getExtension(id) && (!setting || settings.get(setting) !== false),
  );
}

export function registerTags(context: ExtensionContext, server: Server): void {
  let active: TextDocument | undefined;
  let indenting: Disposable | undefined;
  // The rules hold for the whole language, so they are set only while a score is active.
  const follow = (editor: TextEditor | undefined) => {
    if (active && active !== editor?.document) announceCursor(server, active);
    active = editor && mayBeMusicXml(editor.document) ? editor.document : undefined;
    indenting?.dispose();
    indenting = active && !isLeftToOthers("indent") ? indentOnEnter() : undefined;
  };

  context.subscriptions.push(
    { dispose: () => void indenting?.dispose() },
    window.onDidChangeActiveTextEditor(follow),
    workspace.onDidOpenTextDocument(() => {
      follow(window.activeTextEditor);
    }),
    window.onDidChangeTextEditorSelection(({ textEditor }) => {
      if (textEditor.document === active) announceCursor(server, active, textEditor);
    }),
    workspace.onDidChangeTextDocument((event) => {
      const editor = window.activeTextEditor;
      if (event.document !== editor?.document) return;
      if (!active) follow(editor);
      if (active && event.contentChanges[0]?.text === ">") {
        const position = event.contentChanges[0].range.start.translate(0, 1);
        awaitedAt = position;
        closing = closeTag(server, editor, event, position)
          .catch(() => false)
          .finally(() => {
            if (awaitedAt === position) awaitedAt = undefined;
          });
      }
    }),
  );
  follow(window.activeTextEditor);
}

function indentOnEnter(): Disposable {
  return languages.setLanguageConfiguration("xml", {
    onEnterRules: [
      {
        beforeText: START_TAG,
        afterText: /^\s*<\//,
        action: { indentAction: IndentAction.IndentOutdent },
      },
      { beforeText: START_TAG, action: { indentAction: IndentAction.Indent } },
    ],
  });
}

/** With no editor, the cursor has left the document. */
function announceCursor(server: Server, document: TextDocument, editor?: TextEditor): void {
  const client = server.running;
  const convert = client?.code2ProtocolConverter;
  void client?.sendNotification("musicxml/cursor", {
    textDocument: convert?.asTextDocumentIdentifier(document),
    position: convert?.asPosition(editor?.selection.active),
  });
}

function asksForEndTag({ document, contentChanges, reason }: TextDocumentChangeEvent): boolean {
  return (
    reason === undefined &&
    contentChanges.length === 1 &&
    workspace.getConfiguration(SECTION, document).get("closeTags") !== false &&
    !isLeftToOthers("close", document)
  );
}

async function closeTag(
  server: Server,
  editor: TextEditor,
  event: TextDocumentChangeEvent,
  position: Position,
): Promise<boolean> {
  const [client, { document }] = [server.running, event];
  const version = document.version;
  if (!client || !asksForEndTag(event)) return false;
  // The client hears of the change in this same turn, and must pass it on first.
  await new Promise((resolve) => setTimeout(resolve));
  const edits = await client.sendRequest(DocumentOnTypeFormattingRequest.type, {
    ...client.code2ProtocolConverter.asTextDocumentPositionParams(document, position),
    ch: ">",
    options: { tabSize: 2, insertSpaces: true },
  });
  const edit = edits?.[0];
  if (!edit || document.version !== version || !editor.selection.active.isEqual(position)) {
    return false;
  }
  return editor.insertSnippet(
    new SnippetString().appendTabstop(0).appendText(edit.newText),
    client.protocol2CodeConverter.asRange(edit.range),
    { undoStopBefore: false, undoStopAfter: false },
  );
}
