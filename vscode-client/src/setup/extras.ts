/** Installs the libraries that only some users need, when the server first asks for them. */

import { RequestType } from "vscode-languageclient/node";
import type { Client } from "../client";
import type { Setup } from ".";

interface Extra {
  /** Its name in `pyproject.toml`. */
  extra: string;
  /** What it is for, such as "MIDI files". */
  purpose: string;
}

const INSTALL_EXTRA = new RequestType<Extra, boolean, void>("musicxml/installExtra");

export function installExtrasFor(client: Client, setup: Setup): void {
  client.onRequest(INSTALL_EXTRA, ({ extra, purpose }) => setup.addExtra(extra, purpose));
}
