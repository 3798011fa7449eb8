/** What the client changes in the server's help with typing. */

import { commands, CompletionItemKind, CompletionTriggerKind } from "vscode";
import type { Middleware } from "vscode-languageclient/node";
import { awaitsEndTag, isLeftToOthers, tagClosed } from "./tags";

const NEXT_BLANK = { command: "jumpToNextSnippetPlaceholder", title: "Go to the next blank" };
const AFTER_TAG = { triggerKind: CompletionTriggerKind.TriggerCharacter, triggerCharacter: ">" };

export const WRITING: Middleware = {
  async provideCompletionItem(document, position, context, token, next) {
    // VS Code asks again when any extension brings completions, and then forgets that `>` began the list.
    const isAskedAgain = !context.triggerCharacter && awaitsEndTag(position);
    const isClosed = (isAskedAgain || context.triggerCharacter === ">") && (await tagClosed());
    const answer = await next(document, position, isClosed ? AFTER_TAG : context, token);
    const items = Array.isArray(answer) ? answer : (answer?.items ?? []);
    if (isClosed && items.length) {
      // This list began before the end tag came, and VS Code would let its items overwrite that.
      await commands.executeCommand("hideSuggestWidget");
      void commands.executeCommand("editor.action.triggerSuggest");
      return [];
    }
    if (isClosed && isAskedAgain) {
      // Given no items, VS Code would offer the score's words. So this list waits until it is given up.
      await new Promise((resolve) => token.onCancellationRequested(resolve));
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
