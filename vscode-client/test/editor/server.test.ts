import assert from "node:assert/strict";
import { existsSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { inEditor } from "./harness";
import type { Editor } from "./harness/editor";
import { serverExecutable } from "./harness/paths";
import { until } from "./harness/until";
import { PYTHON_EXTENSION } from "./python-extension";
import { RIGHT_LINE, WRONG_DURATION, WRONG_LINE } from "./scores";

/** The real server behind a script that adds its process id to the file `<script>.pids`. */
function recordingServer(): string {
  return `#!/bin/sh\necho $$ >> "$0.pids"\nexec "${serverExecutable()}" "$@"\n`;
}

/**
 * The same, but the script outlives the server with its output open, until the workspace is gone.
 * The editor then learns of a crash only from a message that it cannot send.
 */
function lingeringServer(): string {
  return `#!/bin/sh
exec 3<&0
"${serverExecutable()}" "$@" <&3 3<&- &
exec 0<&- 3<&-
echo $! >> "$0.pids"
wait
while [ -e "$0" ]; do /bin/sleep 1; done
`;
}

function startedServers(editor: Editor): number[] {
  return editor.read("server.pids").trim().split("\n").map(Number);
}

/**
 * Breaks the second note. The squiggle of a stopped server stays on screen for a moment, so only a
 * new one shows that the next server is up.
 */
async function makeAnotherFault(editor: Editor): Promise<void> {
  await editor.goTo(RIGHT_LINE, 19);
  await editor.page.keyboard.type("1");
  await editor.waitForSquiggle("error", RIGHT_LINE);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

test("a server that fails to start brings one message, and a corrected setting takes effect", async (t) => {
  const files = {
    "tune.musicxml": WRONG_DURATION,
    ".vscode/settings.json": '{"musicxml.serverPath": "./broken"}',
    broken: "#!/bin/sh\nexit 1\n",
  };
  await inEditor(t, { files }, async (editor) => {
    const advice = editor.notifications().filter({ hasText: "did not start" });
    await advice.waitFor();
    await editor.showOutput();
    assert.equal(await editor.notifications().count(), 1);

    writeFileSync(path.join(editor.folder, ".vscode/settings.json"), "{}");
    await editor.waitForSquiggle("error", WRONG_LINE);
  });
});

test("the restart command replaces the server, and so does a crash", async (t) => {
  const files = { "tune.musicxml": WRONG_DURATION, server: recordingServer() };
  await inEditor(t, { files, settings: { "musicxml.serverPath": "./server" } }, async (editor) => {
    const pids = () => startedServers(editor);
    await editor.waitForSquiggle("error", WRONG_LINE);

    await editor.runCommand("MusicXML: Restart Server");
    const second = await until("a second server", () => pids()[1]);
    await until(
      "only the second server to run",
      () => pids().filter(isRunning).join() === String(second),
    );
    await makeAnotherFault(editor);

    process.kill(second, "SIGKILL");
    await until("a third server", () => pids()[2]);
    await editor.page.keyboard.press("Backspace");
    await until(
      "the third server's findings",
      async () => (await editor.squiggledLines("error")).join() === String(WRONG_LINE),
    );
    await editor.goTo(WRONG_LINE, 12);
    assert.equal(await editor.applyFirstFix(), "Set the duration of C5 on beat 1 to 4");
    await editor.waitForNoSquiggle("error", WRONG_LINE);
    assert.equal(pids().length, 3);
  });
});

test("a server that crashes under a keystroke is replaced, with no complaint", async (t) => {
  const files = { "tune.musicxml": WRONG_DURATION, server: lingeringServer() };
  await inEditor(t, { files, settings: { "musicxml.serverPath": "./server" } }, async (editor) => {
    await editor.waitForSquiggle("error", WRONG_LINE);
    const first = await until("the first server", () => startedServers(editor)[0]);
    process.kill(first, "SIGKILL");
    await until("the first server to be gone", () => !isRunning(first));

    await makeAnotherFault(editor);
    assert.equal(startedServers(editor).length, 2);
    assert.deepEqual(await editor.notifications().allTextContents(), []);
  });
});

test("a server that a workspace names or selects runs only once the workspace is trusted", async (t) => {
  const files = {
    "tune.musicxml": WRONG_DURATION,
    ".vscode/settings.json": '{"musicxml.serverPath": "./server"}',
    server: recordingServer(),
    ".venv/bin/musicxml-lsp": recordingServer(),
  };
  await inEditor(t, { files, trusted: false, companion: PYTHON_EXTENSION }, async (editor) => {
    const hasRun = (server: string) => existsSync(path.join(editor.folder, `${server}.pids`));
    await editor.waitForSquiggle("error", WRONG_LINE);
    assert.deepEqual(["server", ".venv/bin/musicxml-lsp"].filter(hasRun), []);

    await editor.runCommand("Workspaces: Manage Workspace Trust");
    await editor.page
      .getByRole("button", { name: /^Trust\b/ })
      .first()
      .click();
    await until("the workspace's server to run", () => hasRun("server"));

    writeFileSync(path.join(editor.folder, ".vscode/settings.json"), "{}");
    await until("the selected environment's server to run", () => hasRun(".venv/bin/musicxml-lsp"));
  });
});
