/** Keeps the pages in view up to date, asking for one at a time. */

import type { EntryView } from "../../entry/messages";
import { showCaret, showValue } from "../../entry/webview/caret";
import { entryKey } from "../../entry/webview/keys";
import { noteNear } from "../../entry/webview/pointing";
import { onKey } from "../../webview/keys";
import type {
  FromWebview,
  NotePlace,
  PageAnswer,
  PageOutcome,
  Remembered,
  ToWebview,
} from "../messages";
import type { Page } from "./page";
import { Playback } from "./playback";
import { PreviewScan } from "./scan";
import { Sheet } from "./sheet";
import { watchZoom } from "./zoom";

declare function acquireVsCodeApi(): {
  postMessage(message: FromWebview): void;
  getState(): Remembered | undefined;
  setState(state: Remembered): void;
};

const RETRY_MS = 1000;
// In heights of the view.
const DRAWN_WITHIN = 0.5;
const KEPT_WITHIN = 3;
// Dragging the sash then does not engrave anew for every pixel.
const WIDTH_STEP = 20;

const NOTICES = {
  "no-server": "Waiting for the MusicXML server…",
  "no-score": "This text is not a MusicXML score.",
  empty: "This score has no measures.",
  halfTyped: "The XML is not well-formed, so this may be out of date.",
};

const WITH_CONTROL: Partial<Record<string, "undo" | "redo" | "save">> = {
  z: "undo",
  y: "redo",
  "Shift+z": "redo",
  s: "save",
};

/** The musical edits that have a key of their own in MuseScore. */
const EDITS: Partial<Record<string, "lyrics" | "slur">> = { "Ctrl+l": "lyrics", s: "slur" };

const host = acquireVsCodeApi();
const sheet = new Sheet(document.getElementById("pages") ?? document.body);
const widths = new WeakMap<Page, number>();
let revision = 0;
let zoom = 1;
let width = 0;
let asked: { page: Page; revision: number; width: number } | undefined;
let trouble: keyof typeof NOTICES | undefined;
let cursor: NotePlace | null = null;
let cursorRevealed = true;
let clicked: string | undefined;
let entry: EntryView | undefined;
/** A note was clicked or typed, so the arrows and Delete are for that note. Otherwise the arrows scroll. */
let holdsNote = false;
/** How many steps of Undo and Redo are under way. */
let undoings = 0;
const playback = new Playback(
  sheet,
  (query) => {
    host.postMessage({ type: "sound", query });
  },
  () => (clicked?.startsWith("note-") ? clicked : cursor?.note),
);
const scan = new PreviewScan((query) => {
  host.postMessage({ type: "scan", query });
});

function refresh(): void {
  const kept = new Set(sheet.near(KEPT_WITHIN));
  for (const page of sheet.pages) if (page.key && !kept.has(page)) page.clear();

  const near = sheet.near(DRAWN_WITHIN);
  const notice = trouble ?? (near.some((page) => page.halfTyped) ? "halfTyped" : undefined);
  const said = notice ? NOTICES[notice] : (entry?.refusal ?? "");
  const status = document.getElementById("notice");
  if (status && status.textContent !== said) status.textContent = status.title = said;

  // The page with the cursor is the one that a key has changed.
  const outdated = near.filter((each) => each.revision !== revision);
  const page = outdated.find(({ index }) => index === cursor?.page) ?? outdated[0];
  if (asked || !page || !width) return;
  asked = { page, revision, width };
  host.postMessage({ type: "page", query: { page: page.index, width, shown: page.key } });
}

function receive(outcome: PageOutcome): void {
  if (!asked) return;
  const { page } = asked;
  page.revision = asked.revision;
  if (typeof outcome === "string") {
    trouble = outcome;
    // The server may be starting, or may not have been sent the document yet.
    setTimeout(() => {
      page.revision = -1;
      refresh();
    }, RETRY_MS);
  } else {
    trouble = outcome.pages || outcome.halfTyped ? undefined : "empty";
    const reflows = outcome.svg !== undefined && page.key && widths.get(page) !== asked.width;
    if (outcome.svg) widths.set(page, asked.width);
    sheet.keepingPlace(
      () => {
        take(page, outcome);
      },
      reflows ? page : undefined,
    );
  }
  asked = undefined;
  showCursor();
}

function take(page: Page, answer: PageAnswer): void {
  page.halfTyped = answer.halfTyped;
  sheet.resize(Math.max(answer.pages, answer.halfTyped ? sheet.pages.length : 1));
  if (answer.svg) page.draw(answer.svg, answer.key);
  else if (answer.failure) page.fail(answer.failure);
  else if (trouble === "empty") page.element.replaceChildren();
  if (trouble === "empty") page.key = undefined;
  if (answer.marks) page.mark(answer.marks);
}

function showCursor(): void {
  document.querySelector(".cursor")?.classList.remove("cursor");
  const note = cursor && document.getElementById(cursor.note);
  note?.classList.add("cursor");
  showCaret(sheet.element, entry);
  const page = cursor && sheet.pages[cursor.page];
  if (cursorRevealed || !page) return;
  if (note) sheet.reveal(note, "center");
  else if (!page.key) sheet.reveal(page.element, "start");
  cursorRevealed = note !== null || page.revision === revision;
}

function moveCursor(place: NotePlace | null): void {
  // The view stays still under a click, and for someone who scrolled away and types on in one note.
  if (!clicked && cursor?.note !== place?.note) cursorRevealed = false;
  clicked = undefined;
  cursor = place;
  scan.follow(place?.note);
  showCursor();
}

function takeEntry(view: EntryView): void {
  // A refusal stays until the next key.
  entry = view.key === "Show" ? { ...view, refusal: entry?.refusal } : view;
  showValue(document.getElementById("entry"), entry);
  holdsNote ||= view.key === "N";
  if (view.title) cursorRevealed = false;
  moveCursor(view.selected ? { note: view.selected, page: view.page } : cursor);
}

function onKeyDown(key: string, event: KeyboardEvent): boolean {
  const { ctrlKey, metaKey, shiftKey, altKey, repeat } = event;
  const name = entryKey(key, event, { holdsNote, isWriting: entry?.writing ?? false });
  if (name) {
    holdsNote = name !== "Escape" || entry?.writing === true;
    host.postMessage({ type: "key", key: name });
    return true;
  }
  if (altKey) return false;
  const edit = EDITS[ctrlKey || metaKey ? `Ctrl+${key}` : key];
  if (edit && !shiftKey) {
    event.stopPropagation();
    host.postMessage({ type: "edit", name: edit });
    return true;
  }
  if (ctrlKey || metaKey) {
    const type = WITH_CONTROL[shiftKey ? `Shift+${key}` : key];
    if (type) host.postMessage({ type });
    if (type && type !== "save") undoings++;
    return type !== undefined;
  }
  if (key === " " && !repeat) playback.toggle();
  return key === " ";
}

function measure(): void {
  const wanted = Math.round(sheet.element.clientWidth / zoom / WIDTH_STEP) * WIDTH_STEP;
  if (wanted && wanted !== width) {
    width = wanted;
    revision++;
  }
  refresh();
}

window.addEventListener("message", ({ data }: MessageEvent<ToWebview>) => {
  if (data.type === "page") {
    receive(data.outcome);
  } else if (data.type === "edited") {
    playback.stopIfOutdated();
  } else if (data.type === "changed") {
    revision++;
    scan.outdate();
  } else if (data.type === "sound") {
    playback.receive(data.stretch);
  } else if (data.type === "scan") {
    scan.receive(data.answer);
  } else if (data.type === "play") {
    playback.toggle();
  } else if (data.type === "undone") {
    undoings = Math.max(undoings - 1, 0);
  } else if (data.type === "saved") {
    sheet.element.dataset.uri = data.uri;
    host.setState({ uri: data.uri, zoom });
  } else if (data.type === "entry") {
    takeEntry(data.view);
  } else {
    moveCursor(data.place);
  }
  refresh();
});
sheet.element.addEventListener("scroll", refresh);
sheet.element.addEventListener("click", (event) => {
  const { target } = event;
  const hit = target instanceof Element ? target.closest('[id^="note-"], [id^="sign-"]') : null;
  const note = hit ?? noteNear(sheet.element, event);
  holdsNote = note?.id.startsWith("note-") ?? false;
  if (!note) return;
  clicked = note.id;
  host.postMessage({ type: "select", note: note.id });
});
// After a click on Zoom, Space still plays.
document.querySelector("header")?.addEventListener("click", ({ detail: mouseClicks }) => {
  if (mouseClicks) sheet.element.focus({ preventScroll: true });
});
// Undo borrows the focus. VS Code hands it back only after a pause, in which a key would be lost.
window.addEventListener("blur", () => {
  if (undoings) setTimeout(window.focus.bind(window));
});
onKey(onKeyDown, {
  withAlt: true,
  onCommand(key) {
    // These two make no edit.
    if (key !== "Escape" && key !== "n") host.postMessage({ type: "command" });
  },
});
host.postMessage({ type: "ready" });
new ResizeObserver(measure).observe(sheet.element);
watchZoom(host.getState()?.zoom ?? 1, (factor) => {
  zoom = factor;
  host.setState({ uri: sheet.element.dataset.uri ?? "", zoom });
  measure();
});
