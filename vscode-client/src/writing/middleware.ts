/** What the client changes in the server's help with typing. */

import { commands, CompletionItemKind } from "vscode";
import type { Middleware } from "vscode-languageclient/node";
import { isLeftToOthers, tagClosed } from "./tags";

const NEXT_BLANK = { command: "jumpToNextSnippetPlaceholder", title: "Go to the next blank" };

export const WRITING: Middleware = {
  async provideCompletionItem(document, position, context, token, next) {
    const isClosed = context.triggerCharacter === ">" && (await tagClosed());
    const answer = await next(document, position, context, token);
    const items = Array.isArray(answer) ? answer : (answer?.items ?? []);
    if (isClosed && items.length) {
      // This list began before the end tag came, and VS Code would let its items overwrite that.
      await commands.executeCommand("hideSuggestWidget");
      void commands.executeCommand("editor.action.triggerSuggest");
      return [];
    }
    for (const item of items) {
      // Tab takes the value that is offered, and whoever pressed it in a snippet wants to go on.
      if (item.kind === CompletionItemKind.EnumMember) item.command = NEXT_BLANK;
    }
    // VS Code keeps these items right by itself. If it asked again for each letter, Enter could take a stale one.
    return items;
  },
  // The extension does this itself, whether or not `editor.formatOnType` is set.
  provideOnTypeFormattingEdits: () => [],
  provideLinkedEditingRange: (document, position, token, next) =>
    isLeftToOthers("rename") ? undefined : next(document, position, token),
};
