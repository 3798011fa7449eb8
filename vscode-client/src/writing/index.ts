/** Writing music by hand. */

import type { ExtensionContext, TextEditor } from "vscode";
import type { Server } from "../server";
import { registerEdits } from "./edits";
import { registerNewScore } from "./new-score";
import { registerSteps } from "./steps";
import { registerTags } from "./tags";

export function registerWriting(
  context: ExtensionContext,
  server: Server,
  currentEditor: () => TextEditor | undefined,
): void {
  registerEdits(context, server, currentEditor);
  registerNewScore(context);
  registerSteps(context, server);
  registerTags(context, server);
}
