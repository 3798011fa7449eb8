import assert from "node:assert/strict";
import { test } from "node:test";
import { entryKey, type Situation } from "../../src/entry/webview/keys";

const IDLE = { holdsNote: false, isWriting: false };
const WRITING = { holdsNote: true, isWriting: true };

/** The key's name, with "!" if it was kept from VS Code. */
function named(key: string, code: string, held = "", situation: Situation = WRITING): string {
  let kept = "";
  const event = {
    code,
    ctrlKey: held.includes("ctrl"),
    metaKey: held.includes("meta"),
    altKey: held.includes("alt"),
    shiftKey: held.includes("shift"),
    stopPropagation: () => (kept = "!"),
  };
  return (entryKey(key, event, situation) ?? "") + kept;
}

test("keys have one name on every keyboard", () => {
  assert.equal(named("e", "KeyE", "shift"), "Shift+E!");
  assert.equal(named("ArrowUp", "ArrowUp", "meta"), "Ctrl+ArrowUp!");
  // French, with and without Shift; Russian; a German number pad.
  assert.equal(named("5", "Digit5", "shift"), "5!");
  assert.equal(named("(", "Digit5"), "5!");
  assert.equal(named("a", "KeyQ"), "A!");
  assert.equal(named("с", "KeyC"), "C!");
  assert.equal(named(",", "NumpadDecimal"), ".!");
});

test("VS Code keeps its own keys, and the arrows scroll until a note is held", () => {
  assert.equal(named("c", "KeyC", "ctrl"), "");
  assert.equal(named("1", "Digit1", "ctrl"), "");
  assert.equal(named("%", "Digit5", "shift"), "");
  assert.equal(named("2", "Digit2", "ctrl", { holdsNote: true, isWriting: false }), "");
  for (const key of ["ArrowDown", "Delete", "End"]) assert.equal(named(key, key, "", IDLE), "");
});
