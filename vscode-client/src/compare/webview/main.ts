/** The page of a comparison: one card, with a measure as each side has it. */

import { button, element } from "../../review/webview/elements";
import { figure, fit } from "../../review/webview/figures";
import { onKey } from "../../webview/keys";
import { markOnly } from "../../webview/picture";
import { Player } from "../../webview/player";
import type { Action, ChangeCard, ToWebview } from "../messages";

declare function acquireVsCodeApi(): { postMessage(action: Action): void };

type SideName = "other" | "own";

// Nobody reads a card sooner, so a key that comes within this time was meant for the one before.
const GLANCE_MS = 500;
const TOO_SOON = "This card had only just appeared, so nothing was changed.";

const editor = acquireVsCodeApi();
const [header, main, footer] = [element("header", ""), element("main", ""), element("footer", "")];
const [counts, notice] = [element("span", "counts"), element("span", "notice")];
let state: ToWebview | undefined;
/** What the page shows, so that it is not drawn anew for a mere change of the status. */
let shown = "";
let glance: ReturnType<typeof setTimeout> | undefined;
let playing: SideName | undefined;

const player = new Player((notes) =>
  markOnly("sounding", playing ? main.querySelector(`.${playing}`) : null, notes ?? []),
);
const act = (type: Exclude<Action["type"], "take">) => () => {
  editor.postMessage({ type });
};
/** The key that started it stops it. */
const play = (side: SideName) => () => {
  const [stops, sound] = [player.playing && playing === side, state?.card?.[side]?.sound];
  player.stop();
  if (!sound || stops) return;
  playing = side;
  const pieces = [sound];
  void player.play(() => pieces.pop() ?? null);
};

function take(): void {
  if (!state?.card) return;
  const objection = state.card.refusal ?? (glance === undefined ? null : TOO_SOON);
  if (objection) notice.textContent = objection;
  else editor.postMessage({ type: "take", stamp: state.card.stamp, at: state.at });
}

const KEYS = {
  Enter: take,
  ArrowRight: act("next"),
  ArrowLeft: act("previous"),
  " ": play("other"),
  w: play("own"),
  o: act("open"),
  s: act("save"),
  z: act("undo"),
  Escape: player.stop.bind(player),
};
const WITH_CONTROL = { s: KEYS.s, z: KEYS.z };

function side(card: ChangeCard, name: SideName, title: string): HTMLElement {
  const [view, isOther] = [card[name], name === "other"];
  return element(
    "section",
    name,
    element(
      "h2",
      "",
      element("span", "title", title),
      view && button(isOther ? "Space" : "W", "▶ play", play(name)),
    ),
    view && figure(view, isOther ? "error" : "changed"),
    !view && (card.own ?? card.other) && element("p", "quiet", "It has no such measure."),
    isOther && card.refusal && element("p", "quiet", card.refusal),
    isOther && !card.refusal && element("p", "actions", button("Enter", "Take this side", take)),
  );
}

function article(card: ChangeCard, { file, otherName }: ToWebview): HTMLElement {
  const changes = card.changes.map(({ message, aspect }) =>
    element(
      "li",
      "",
      element("p", "", element("span", "message", message), element("span", "quiet", aspect)),
    ),
  );
  return element(
    "article",
    "",
    element("h1", "", element("span", "place", card.place), element("span", "file quiet", file)),
    element("ul", "", ...changes),
    element("div", "columns", side(card, "other", `In ${otherName}`), side(card, "own", "As it is")),
  );
}

function showCard(now: ToWebview): void {
  const { card, failure, busy, otherName } = now;
  const end = failure ?? (busy ? "Comparing…" : `The music is the same as in ${otherName}.`);
  const content = card ? JSON.stringify(card) : end;
  if (content === shown) return;
  shown = content;
  player.stop();
  main.replaceChildren(card ? article(card, now) : element("p", "end", end));
  main.querySelectorAll(".notes").forEach(fit);
  clearTimeout(glance);
  glance = setTimeout(() => {
    glance = undefined;
    showStatus();
  }, GLANCE_MS);
}

function showStatus(): void {
  if (!state) return;
  const { at, count, card, busy, canUndo, unsaved } = state;
  counts.textContent = card ? `${at + 1} of ${count.toLocaleString("en")}` : "";
  main.classList.toggle("waiting", busy);
  main.ariaBusy = String(busy || glance !== undefined);
  const buttons = [
    card && at > 0 && button("←", "Previous", KEYS.ArrowLeft),
    at + 1 < count && button("→", "Next", KEYS.ArrowRight),
    card && button("O", "Open the XML", KEYS.o),
    canUndo && button("Z", "Undo", KEYS.z),
    unsaved && button("S", "Save", KEYS.s),
  ];
  footer.replaceChildren(element("nav", "", ...buttons));
}

window.addEventListener("message", ({ data }: MessageEvent<ToWebview>) => {
  state = data;
  notice.textContent = notice.title = data.notice;
  showCard(data);
  showStatus();
});
onKey((key, event) => {
  const hasControl = event.ctrlKey || event.metaKey;
  const keys: Partial<Record<string, () => void>> = hasControl ? WITH_CONTROL : KEYS;
  const press = hasControl && event.shiftKey ? undefined : keys[key];
  // A key that is held must not take measures that nobody has seen.
  if (!event.repeat) press?.();
  return press !== undefined;
});
window.addEventListener("resize", () => {
  main.querySelectorAll(".notes").forEach(fit);
});
notice.role = "status";
header.append(counts, notice);
document.body.append(header, main, footer);
editor.postMessage({ type: "ready" });
