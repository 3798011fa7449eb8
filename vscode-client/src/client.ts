import { homedir } from "node:os";
import type { FileSystemWatcher, LogOutputChannel } from "vscode";
import {
  CloseAction,
  ErrorAction,
  type ErrorHandler,
  ExecuteCommandRequest,
  type InitializeParams,
  LanguageClient,
  type Middleware,
  RevealOutputChannelOn,
  State,
} from "vscode-languageclient/node";
import { foldRelated } from "./related";
import { DOCUMENT_SELECTOR } from "./scores";
import { SECTION, serverSettings } from "./settings";
import type { Command } from "./setup/locate";

/** What Node calls a pipe whose other end is gone. `EOF` is that of Windows. */
const BROKEN_PIPE = new Set(["EPIPE", "ECONNRESET", "EOF", "ERR_STREAM_DESTROYED"]);

function isBrokenPipe({ code }: NodeJS.ErrnoException): boolean {
  return code !== undefined && BROKEN_PIPE.has(code);
}

/** The library's client, leaving it to the caller to explain a server that does not start. */
export class Client extends LanguageClient {
  constructor(
    { executable, args }: Command,
    settingsFiles: FileSystemWatcher,
    output: LogOutputChannel,
    middleware: Middleware,
  ) {
    super(
      SECTION,
      "MusicXML",
      // The default folder is the workspace, from which Python might import a module.
      { command: executable, args, options: { cwd: homedir() } },
      {
        documentSelector: DOCUMENT_SELECTOR,
        initializationOptions: serverSettings,
        synchronize: { fileEvents: settingsFiles },
        initializationFailedHandler: () => false,
        outputChannel: output,
        revealOutputChannelOn: RevealOutputChannelOn.Never,
        // Hovers quote the score, whose text must not become markup or a command link.
        markdown: { isTrusted: false, supportHtml: false },
        middleware: {
          ...middleware,
          handleDiagnostics(uri, diagnostics, next) {
            for (const diagnostic of diagnostics) {
              diagnostic.relatedInformation &&= foldRelated(diagnostic.relatedInformation);
            }
            next(uri, diagnostics);
          },
        },
      },
    );
  }

  /** The findings of a closed archive then come for the XML inside it, where a click can lead. */
  protected override fillInitializeParams(params: InitializeParams): void {
    super.fillInitializeParams(params);
    params.capabilities.experimental = { mxlScheme: true, installsExtras: true };
  }

  /**
   * The extension has its own form of the server's one command, in `fix-lists.ts`. The library
   * would register that name again, and fail to start.
   */
  override registerFeature(feature: Parameters<LanguageClient["registerFeature"]>[0]): void {
    const method = "registrationType" in feature && feature.registrationType.method;
    if (method !== ExecuteCommandRequest.method) super.registerFeature(feature);
  }

  /** Restarts a server that crashed, but not one that never came up: it would fail again. */
  override createDefaultErrorHandler(maxRestartCount?: number): ErrorHandler {
    const standard = super.createDefaultErrorHandler(maxRestartCount);
    return {
      // A crash breaks the pipe before it closes it. The library would stop for good at the break.
      error: (error, ...details) =>
        isBrokenPipe(error)
          ? { action: ErrorAction.Continue, handled: true }
          : standard.error(error, ...details),
      closed: () =>
        this.state === State.Running ? standard.closed() : { action: CloseAction.DoNotRestart },
    };
  }

  /** Without this, a failed start raises several notifications that give no advice. */
  override error(message: string, data?: unknown, notify?: boolean | "force"): void {
    const starting = this.state === State.Starting || this.state === State.StartFailed;
    super.error(message, data, starting ? false : notify);
  }
}
