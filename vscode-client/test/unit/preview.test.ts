import assert from "node:assert/strict";
import Module from "node:module";
import { test } from "node:test";
import type { ToWebview } from "../../src/preview/messages";

const listeners: Record<string, (event?: unknown) => void> = {};
const on = (name: string) => (listener: (event?: unknown) => void) => {
  listeners[name] = listener;
};
const vscode = {
  Uri: { joinPath: () => "" },
  ViewColumn: { One: 1 },
  languages: { onDidChangeDiagnostics: on("diagnostics") },
  window: { visibleTextEditors: [], onDidChangeTextEditorSelection: on("selection") },
  Disposable: { from: () => undefined },
  workspace: {
    onDidChangeTextDocument: on("edit"),
    onDidOpenTextDocument: on("open"),
    onDidChangeConfiguration: on("setting"),
    createFileSystemWatcher: () => ({ onDidChange: on("commit"), onDidCreate: on("first commit") }),
  },
};
const loader = Module as unknown as { _load: (name: string, ...more: unknown[]) => unknown };
const load = loader._load;
loader._load = (name, ...more) => (name.startsWith("vscode") ? vscode : load(name, ...more));

const uri = { scheme: "file", path: "/a.xml", toString: () => "file:///a.xml" };
const document = { uri };

async function previewing() {
  const { Preview } = await import("../../src/preview/panel");
  const posted: string[] = [];
  const panel = {
    visible: true,
    onDidChangeViewState: on("view"),
    onDidDispose: on("dispose"),
    webview: {
      asWebviewUri: String,
      onDidReceiveMessage: on("message"),
      postMessage: ({ type }: ToWebview) => posted.push(type),
    },
  };
  Reflect.construct(Preview, [panel, uri, document, () => undefined]);
  return { panel, posted };
}

test("new findings in the same text renew the marks, once the preview is in view", async (context) => {
  context.mock.timers.enable({ apis: ["setTimeout"] });
  const { panel, posted } = await previewing();
  panel.visible = false;
  listeners.diagnostics?.({ uris: [uri] });
  context.mock.timers.tick(1000);
  assert.equal(posted.length, 0);
  panel.visible = true;
  listeners.view?.();
  context.mock.timers.tick(1000);
  assert.deepEqual(posted, ["changed"]);
});

test("the findings of an edit or of another score ask for nothing more", async (context) => {
  context.mock.timers.enable({ apis: ["setTimeout"] });
  const { posted } = await previewing();
  listeners.edit?.({ document, contentChanges: [{}] });
  context.mock.timers.tick(200);
  listeners.diagnostics?.({ uris: [uri] });
  context.mock.timers.tick(50);
  assert.deepEqual(posted, ["edited", "changed"]);
  listeners.diagnostics?.({ uris: ["file:///b.xml"] });
  context.mock.timers.tick(1000);
  assert.deepEqual(posted, ["edited", "changed"]);
});
