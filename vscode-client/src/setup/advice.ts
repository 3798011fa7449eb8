/** Tells the user why no server runs, and what to do about it. */

import { commands, env, type LogOutputChannel, Uri, window } from "vscode";

const action = (title: string, command: string, ...args: unknown[]) => ({
  title,
  run: () => commands.executeCommand(command, ...args),
});
const INSTALL = action("Install", "musicxml.installServer");
const INSTALL_AGAIN = action("Install Again", "musicxml.installServer");
const TRY_AGAIN = action("Try Again", "musicxml.restartServer");
const OPEN_SETTING = action("Open Setting", "workbench.action.openSettings", "musicxml.serverPath");
const SHOW_OUTPUT = action("Show Output", "musicxml.showOutput");
const GET_PYTHON = {
  title: "Get Python",
  run: () => env.openExternal(Uri.parse("https://www.python.org/downloads/")),
};

const NOT_INSTALLED = "The musicxml-lsp server could not be installed. ";
const failedInstall = (why: string) => ({
  message: NOT_INSTALLED + why,
  actions: [INSTALL_AGAIN, SHOW_OUTPUT],
});

// No path is quoted here, as VS Code would turn Markdown links in it into live ones.
const ADVICE = {
  "not-installed": {
    message:
      "Checking scores needs the musicxml-lsp server. Install it in a folder of this extension's " +
      "own? That downloads its Python libraries, and may take a minute.",
    actions: [INSTALL, OPEN_SETTING],
  },
  "bad-setting": {
    message:
      "The setting musicxml.serverPath names no executable file. " +
      "Set it to the path of musicxml-lsp, or clear it to let the extension find a server.",
    actions: [TRY_AGAIN, OPEN_SETTING, SHOW_OUTPUT],
  },
  "needs-trust": {
    message:
      "The setting musicxml.serverPath points into this workspace, which is not trusted. " +
      "Trust the workspace, or set an absolute path.",
    actions: [TRY_AGAIN, OPEN_SETTING, SHOW_OUTPUT],
  },
  "start-failed": {
    message:
      "The musicxml-lsp server did not start. The output shows which one was tried, and why it " +
      "failed. Repair or remove that one, or name another in musicxml.serverPath.",
    actions: [TRY_AGAIN, OPEN_SETTING, SHOW_OUTPUT],
  },
  "private-start-failed": {
    message: "The extension's musicxml-lsp server did not start. Install it again to repair it.",
    actions: [INSTALL_AGAIN, SHOW_OUTPUT],
  },
  "no-python": {
    message:
      "The musicxml-lsp server needs Python 3.11 or later, and no Python was found. " +
      "Install Python, then restart VS Code.",
    actions: [GET_PYTHON, INSTALL_AGAIN],
  },
  "old-python": {
    message:
      "The musicxml-lsp server needs Python 3.11 or later, and only an older one was found. " +
      "Install a newer Python, then restart VS Code.",
    actions: [GET_PYTHON, INSTALL_AGAIN],
  },
  "no-venv": {
    message:
      "Python could not create an environment for the musicxml-lsp server. On Debian and Ubuntu, " +
      "install the package python3-venv. The output has the details.",
    actions: [INSTALL_AGAIN, SHOW_OUTPUT],
  },
  "disk-full": failedInstall("The disk is full. Free some space, and try again."),
  "no-permission": failedInstall(
    "The extension's folder cannot be written, or another program holds a file in it.",
  ),
  "bad-certificate": failedInstall(
    "pip does not trust the certificate of the package index. " +
      "Behind a company's proxy, give pip that proxy's certificate.",
  ),
  "no-connection": failedInstall(
    "pip cannot reach the package index. Check the internet connection and the proxy.",
  ),
  "no-library": failedInstall(
    "pip found no build of a library for this system and this version of Python.",
  ),
  "install-failed": failedInstall("The output has the details."),
  "extra-failed": {
    message: "The libraries could not be installed. All else goes on working.",
    actions: [TRY_AGAIN, SHOW_OUTPUT],
  },
  "update-failed": {
    message: "The musicxml-lsp server could not be updated, so the old one is used.",
    actions: [TRY_AGAIN, SHOW_OUTPUT],
  },
};

export type Trouble = keyof typeof ADVICE;

interface Details {
  /** What lies behind the trouble. */
  cause?: Trouble | undefined;
  library?: string | undefined;
}

export async function advise(
  trouble: Trouble,
  output: LogOutputChannel,
  { cause, library }: Details = {},
): Promise<void> {
  const { actions } = ADVICE[trouble];
  const sentences = [
    ADVICE[trouble].message,
    cause && ADVICE[cause].message.replace(NOT_INSTALLED, ""),
    library && `The library is ${library}.`,
  ];
  const message = sentences.filter(Boolean).join(" ");
  output.warn(message);
  const chosen = await (trouble === "not-installed"
    ? window.showInformationMessage(message, ...actions)
    : window.showErrorMessage(message, ...actions));
  await chosen?.run();
}
