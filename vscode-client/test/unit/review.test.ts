import assert from "node:assert/strict";
import Module from "node:module";
import { test } from "node:test";
import { setImmediate as turn } from "node:timers/promises";
import type { ToWebview } from "../../src/review/messages";
import type { Server } from "../../src/server";

const vscode = {
  Uri: { parse: (path: string) => ({ scheme: "file", path }) },
  workspace: {
    textDocuments: [],
    asRelativePath: () => "a.xml",
    openTextDocument: () => Promise.resolve({ version: 1 }),
  },
};
const loader = Module as unknown as { _load: (name: string, ...more: unknown[]) => unknown };
const load = loader._load;
loader._load = (name, ...more) => (name === "vscode" ? vscode : load(name, ...more));

/** A score whose text stays the same, while `state.stamp` changes as with other settings. */
async function reviewing() {
  const { Requests } = await import("../../src/review/requests");
  const { Review } = await import("../../src/review/review");
  const state = { stamp: "old", shown: "" };
  const sendRequest = (method: string) =>
    method.endsWith("Edit")
      ? Promise.reject(new Error("The measure has changed."))
      : Promise.resolve({ topics: [{ key: "measure", confidence: 1 }], stamp: state.stamp });
  const server = { whenRunning: () => Promise.resolve({ sendRequest }) };
  const requests = new Requests(server as unknown as Server);
  const send = (message: ToWebview) => {
    if (message.type === "card") state.shown = message.card?.stamp ?? "";
  };
  const start = async () => {
    const review = new Review(["a"], requests, send);
    await turn();
    return review;
  };
  return { state, start };
}

test("a card whose fix was refused is asked for anew", async (context) => {
  context.mock.timers.enable({ apis: ["setTimeout"] });
  const { state, start } = await reviewing();
  const review = await start();
  assert.equal(state.shown, "old");
  state.stamp = "new";
  review.receive({ type: "settle", title: "Add a dot", choice: { stamp: "old" } });
  await turn();
  assert.equal(state.shown, "new");
});

test("a new review shows no card of the one before", async (context) => {
  context.mock.timers.enable({ apis: ["setTimeout"] });
  const { state, start } = await reviewing();
  (await start()).stop();
  state.stamp = "new";
  await start();
  assert.equal(state.shown, "new");
});

test("the open card follows the check after a change of settings", async (context) => {
  context.mock.timers.enable({ apis: ["setTimeout"] });
  const { state, start } = await reviewing();
  const review = await start();
  const check = async () => {
    review.checked("a");
    context.mock.timers.tick(1000);
    await turn();
  };
  state.stamp = "new";
  await check();
  assert.equal(state.shown, "old");
  review.settingsChanged();
  await check();
  assert.equal(state.shown, "new");
});
