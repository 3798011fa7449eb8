/** Writing music by hand. */

import type { ExtensionContext } from "vscode";
import type { Server } from "../server";
import { registerEdits } from "./edits";
import { registerNewScore } from "./new-score";
import { registerTags } from "./tags";

export function registerWriting(context: ExtensionContext, server: Server): void {
  registerEdits(context, server);
  registerNewScore(context);
  registerTags(context, server);
}
