/** Where the tests find the project's files and the programs they need. */

import { existsSync, realpathSync } from "node:fs";
import path from "node:path";

const CLIENT = path.resolve(__dirname, "../../..");

export const PROJECT = path.dirname(CLIENT);
export const VSIX = path.join(CLIENT, "musicxml-lsp.vsix");
export const RESULTS = path.join(CLIENT, "test-results");

export function serverExecutable(): string {
  const server = process.env.MUSICXML_LSP_SERVER;
  if (!server || !existsSync(server)) {
    throw new Error("Set MUSICXML_LSP_SERVER to the absolute path of the musicxml-lsp executable.");
  }
  return path.resolve(server);
}

/** The interpreter behind the server's environment, without that environment's packages. */
export function pythonExecutable(): string {
  return realpathSync(path.join(path.dirname(serverExecutable()), "python"));
}

/** The interpreter that has the server's packages, such as partitura. */
export function serverPython(): string {
  return process.env.MUSICXML_PYTHON ?? path.join(path.dirname(serverExecutable()), "python");
}

/** The profile's folder. As on macOS, its path has a space. */
export function userData(home: string): string {
  return path.join(home, "user data");
}

export function browserExecutable(): string {
  if (process.env.MUSICXML_BROWSER) return process.env.MUSICXML_BROWSER;
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const browser = ["chromium", "chromium-browser", "google-chrome"]
    .flatMap((name) => folders.map((folder) => path.join(folder, name)))
    .find((file) => existsSync(file));
  if (!browser) throw new Error("Install Chromium, or set MUSICXML_BROWSER to Chromium or Chrome.");
  return browser;
}
