import { commands, EventEmitter, type FileSystemWatcher, type LogOutputChannel } from "vscode";
import {
  DidChangeConfigurationNotification,
  type Middleware,
  State,
} from "vscode-languageclient/node";
import { Client } from "./client";
import type { Launch, Setup } from "./setup";
import { advise } from "./setup/advice";
import { installExtrasFor } from "./setup/extras";

/** The life of the server process. At most one runs at a time. */
export class Server {
  /** Whether a start has been asked for, whatever came of it. */
  wanted = false;
  /** Whether no server runs, and none is on its way. */
  missing = false;
  private readonly states = new EventEmitter<void>();
  readonly onDidChangeState = this.states.event;
  private client: Client | undefined;
  private restarts = Promise.resolve();
  private installing: Promise<void> | undefined;

  constructor(
    private readonly setup: Setup,
    private readonly settingsFiles: FileSystemWatcher,
    private readonly output: LogOutputChannel,
    private readonly middleware: Middleware,
  ) {}

  /** The client, while it can take requests. */
  get running(): Client | undefined {
    return this.client?.isRunning() ? this.client : undefined;
  }

  /** Starts the server if nothing has yet. Fails if it does not come up. */
  async whenRunning(): Promise<Client> {
    if (!this.wanted) void this.restart();
    for (;;) {
      if (this.running) return this.running;
      if (this.missing) throw new Error("The MusicXML server is not running.");
      await new Promise((resolve) => {
        const listener = this.onDidChangeState(() => {
          listener.dispose();
          resolve(undefined);
        });
      });
    }
  }

  restart(): Promise<void> {
    return this.replace(() => this.setup.launch());
  }

  /** Stops the server, whose files may be about to go, and starts it again after the install. */
  install(): Promise<void> {
    const hadServer = this.running !== undefined;
    this.installing ??= this.replace(async () => {
      const installed = await this.setup.install();
      this.installing = undefined;
      return installed || hadServer ? this.setup.launch() : undefined;
    });
    return this.installing;
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    if (client) await this.dispose(client);
  }

  /** Carries no values: the server asks for them with `workspace/configuration`. */
  async announceSettings(): Promise<void> {
    await this.running?.sendNotification(DidChangeConfigurationNotification.type, { settings: {} });
  }

  private replace(prepare: () => Promise<Launch | undefined>): Promise<void> {
    this.wanted = true;
    this.restarts = this.restarts
      .then(async () => {
        await this.stop();
        this.announceState(false);
        const launch = await prepare();
        // Not awaited, so that a program that never answers cannot hold up the next restart.
        if (launch) void this.start(launch);
        else this.announceState(true);
      })
      .catch((error: unknown) => {
        this.output.error(String(error));
        this.announceState(true);
        void advise("start-failed", this.output);
      });
    return this.restarts;
  }

  private async start(launch: Launch): Promise<void> {
    this.output.info(`Starting ${[launch.executable, ...launch.args].join(" ")}`);
    const client = new Client(launch, this.settingsFiles, this.output, this.middleware);
    this.client = client;
    installExtrasFor(client, this.setup);
    client.onDidChangeState(({ newState }) => {
      const gone = newState === State.Stopped || newState === State.StartFailed;
      if (this.client === client) this.announceState(gone);
    });
    try {
      await client.start();
    } catch {
      // The client has logged the cause.
      if (this.client === client) await advise(launch.failure, this.output);
      return;
    }
    // A client cannot be stopped cleanly while it starts, so a replaced one may still come up.
    if (this.client === client) this.output.info("The server is ready.");
    else await this.dispose(client);
  }

  private announceState(missing: boolean): void {
    this.missing = missing;
    void commands.executeCommand("setContext", "musicxml.isServing", !missing);
    this.states.fire();
  }

  private async dispose(client: Client): Promise<void> {
    try {
      await client.stop();
    } catch (error) {
      // The library kills a process that does not leave by itself.
      this.output.debug(`The server did not stop cleanly: ${String(error)}`);
    }
  }
}
