/** Comes up with a server to run: the user's own, or else the one that the extension installs. */

import { homedir } from "node:os";
import path from "node:path";
import {
  EventEmitter,
  type ExtensionContext,
  type LogOutputChannel,
  ProgressLocation,
  window,
  workspace,
} from "vscode";
import { serverPath } from "../settings";
import { advise, type Trouble } from "./advice";
import { InstallError, PrivateEnvironment, type Watcher } from "./environment";
import { type Command, locateServer, type Search } from "./locate";
import { findPython } from "./python";
import { SelectedPython } from "./selected-python";

export interface Launch extends Command {
  /** What to say if it does not start. */
  failure: Trouble;
}

export class Setup {
  private readonly moves = new EventEmitter<void>();
  /** Fires when another choice of Python leads to another server. */
  readonly onDidMove = this.moves.event;
  private readonly selectedPython = new SelectedPython(() => void this.lookAgain());
  private readonly environment: PrivateEnvironment;
  private located: string | undefined;
  private isPrivate = false;

  constructor(
    context: ExtensionContext,
    private readonly output: LogOutputChannel,
  ) {
    this.environment = new PrivateEnvironment(
      path.join(context.globalStorageUri.fsPath, "server"),
      context.asAbsolutePath("dist/server"),
    );
    context.subscriptions.push(this.moves, this.selectedPython);
  }

  /** Where there is no server to run, the user is told why, or is offered one. */
  async launch(): Promise<Launch | undefined> {
    const location = locateServer(await this.search());
    this.located = JSON.stringify(location);
    this.isPrivate = location.kind !== "found";
    if (location.kind === "found") {
      return { executable: location.executable, args: ["serve"], failure: "start-failed" };
    }
    this.output.info(`musicxml.serverPath is ${JSON.stringify(serverPath())}.`);
    const state = location.kind === "not-installed" ? await this.environment.state() : "absent";
    if (state === "absent") {
      void advise(location.kind, this.output);
      return undefined;
    }
    if (state === "outdated") {
      await this.withProgress("Updating the MusicXML server", "update-failed", (watcher) =>
        this.environment.update(watcher),
      );
    }
    return { ...this.environment.command, failure: "private-start-failed" };
  }

  /** Builds the private environment, and says whether that worked. */
  install(): Promise<boolean> {
    return this.withProgress("Installing the MusicXML server", "install-failed", async (watcher) => {
      watcher.step("Looking for Python");
      const python = await findPython(await this.search());
      if (python.kind !== "found") throw new InstallError(python.kind, "No suitable Python.");
      await this.environment.install(python.executable, watcher);
    });
  }

  /** Adds an extra to the private environment, and says whether that worked. A user's own is left alone. */
  async addExtra(extra: string, purpose: string): Promise<boolean> {
    if (!this.isPrivate) return false;
    return this.withProgress(`Installing the libraries for ${purpose}`, "extra-failed", (watcher) =>
      this.environment.addExtra(extra, watcher),
    );
  }

  private async search(): Promise<Search> {
    const setting = serverPath();
    return {
      setting,
      selectedPython: setting.trim() ? undefined : await this.selectedPython.executable(),
      searchPath: process.env.PATH ?? "",
      home: homedir(),
      workspaceFolder: workspace.workspaceFolders?.[0]?.uri.fsPath,
      trusted: workspace.isTrusted,
      platform: process.platform,
    };
  }

  private async lookAgain(): Promise<void> {
    const now = JSON.stringify(locateServer(await this.search()));
    if (this.located !== undefined && now !== this.located) this.moves.fire();
  }

  private async withProgress(
    title: string,
    failure: Trouble,
    work: (watcher: Watcher) => Promise<void>,
  ): Promise<boolean> {
    const cancel = new AbortController();
    try {
      await window.withProgress(
        { title, location: ProgressLocation.Notification, cancellable: true },
        (progress, token) => {
          token.onCancellationRequested(() => {
            cancel.abort();
          });
          return work({
            signal: cancel.signal,
            step: (message) => {
              progress.report({ message });
            },
            log: (line) => {
              this.output.info(line);
            },
          });
        },
      );
      return true;
    } catch (error) {
      this.output.error(String(error));
      const known = error instanceof InstallError ? error : undefined;
      if (!cancel.signal.aborted) {
        const cause = known && failure !== "install-failed" ? known.trouble : undefined;
        const trouble = cause ? failure : (known?.trouble ?? failure);
        void advise(trouble, this.output, { cause, library: known?.library });
      }
      return false;
    }
  }
}
