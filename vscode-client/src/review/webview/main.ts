/** The review's page: its keys, its counts, and the card between them. */

import { onKey } from "../../webview/keys";
import { markOnly } from "../../webview/picture";
import { Player } from "../../webview/player";
import type { Sound } from "../../webview/sound";
import type { Action, Status, ToWebview } from "../messages";
import { CardView, type Host } from "./card";
import { button, count, element } from "./elements";

declare function acquireVsCodeApi(): { postMessage(action: Action): void };

const SPEEDS = [0.25, 0.35, 0.5, 0.75, 1, 1.5];

const editor = acquireVsCodeApi();
const [header, main, footer] = [element("header", ""), element("main", ""), element("footer", "")];
const [counts, notice] = [element("span", "counts"), element("span", "notice")];
const refusals = element("div", "refusals");
let view: CardView | undefined;
let topic: string | undefined;
/** It stands in for the extension's notice until the next action. */
let ownNotice: string | undefined;
let status: Status | undefined;
let speed = SPEEDS.indexOf(1);
let playing: { sound: Sound; picture: Element } | undefined;

const player = new Player((notes) => markOnly("sounding", playing?.picture ?? null, notes ?? []));
const host: Host = {
  act(action) {
    ownNotice = undefined;
    editor.postMessage({ ...action, topic });
  },
  tell(text) {
    ownNotice = text;
    showStatus();
  },
  /** The key that started it stops it. */
  play(sound, picture) {
    const stops = player.playing && playing?.sound === sound;
    player.stop();
    if (!sound || stops) return;
    playing = { sound, picture };
    const pieces = [sound];
    void player.play(() => pieces.pop() ?? null, SPEEDS[speed]);
  },
};

const act = (type: "skip" | "back" | "again" | "open" | "save") => () => {
  host.act({ type });
};
const pace = (by: number) => () => {
  speed = Math.min(Math.max(speed + by, 0), SPEEDS.length - 1);
  showStatus();
};
const KEYS = {
  Enter: () => view?.take(),
  ArrowUp: () => view?.step(-1),
  ArrowDown: () => view?.step(1),
  ArrowRight: act("skip"),
  ArrowLeft: act("back"),
  " ": () => view?.playFix(),
  w: () => view?.playOriginal("written"),
  t: () => view?.playOriginal("timed"),
  a: () => view?.takeAlike(),
  i: () => view?.ignore(),
  n: () => view?.nextPoint(),
  o: act("open"),
  r: act("again"),
  s: act("save"),
  "-": pace(-1),
  "+": pace(1),
  "=": pace(1),
  Escape: player.stop.bind(player),
};
const WITH_CONTROL = { s: act("save"), z: act("back") };

function showStatus(): void {
  if (!status) return;
  const { left, skipped, settled, unranked, unsaved, back } = status;
  const parts = [
    `${left.toLocaleString("en")} left`,
    settled && `${settled} done`,
    skipped && `${skipped} skipped`,
    unranked > 1 && `ranking ${count(unranked, "score")}…`,
  ];
  counts.textContent = parts.filter(Boolean).join(" · ");
  notice.textContent = notice.title = ownNotice ?? status.notice;
  main.classList.toggle("waiting", status.busy);
  main.ariaBusy = String(status.busy || view?.seen === false);
  refusals.replaceChildren(...status.refusals.map((text) => element("p", "", text)));
  const card = view?.card;
  const buttons = [
    back && button("←", back === "undo" ? "Undo" : "Back", KEYS.ArrowLeft),
    card && button("→", "Skip", KEYS.ArrowRight),
    card && card.points.length > 1 && button("N", "Next finding here", KEYS.n),
    card?.alike && button("A", `Take all confident ${card.alike} fixes of this score`, KEYS.a),
    card?.ignore && button("I", card.ignore, KEYS.i),
    card && button("O", "Open the XML", KEYS.o),
    skipped > 0 && button("R", "Bring back the skipped", KEYS.r),
    unsaved > 0 && button("S", `Save ${count(unsaved, "score")}`, KEYS.s),
    card?.measure &&
      element(
        "span",
        "speed",
        button("−", "", KEYS["-"]),
        `Tempo ${Math.round(100 * (SPEEDS[speed] ?? 1))}%`,
        button("+", "", KEYS["+"]),
      ),
  ];
  footer.replaceChildren(element("nav", "", ...buttons));
  if (view) return;
  const isClean = !settled && !skipped && !status.refusals.length;
  const end = isClean ? "There are no findings." : "Nothing is left to review.";
  main.replaceChildren(element("p", "end", left || unranked ? "Looking for fixes…" : end));
}

window.addEventListener("message", ({ data }: MessageEvent<ToWebview>) => {
  if (data.type === "status") {
    status = data.status;
  } else {
    player.stop();
    topic = data.topic;
    view = data.card ? new CardView(data.card, data.file, host) : undefined;
    if (view) main.replaceChildren(view.element);
    view?.whenSeen(showStatus);
  }
  showStatus();
  if (data.type === "card") view?.layOut();
});
onKey((key, event) => {
  const hasControl = event.ctrlKey || event.metaKey;
  if (hasControl && event.shiftKey) return false;
  const keys: Partial<Record<string, () => void>> = hasControl ? WITH_CONTROL : KEYS;
  const press =
    !hasControl && /^[1-9]$/.test(key) ? () => view?.choose(Number(key) - 1) : keys[key];
  if (!press) return false;
  // A key that is held must not take fixes that nobody has seen.
  if (!event.repeat || key === "ArrowUp" || key === "ArrowDown") press();
  return true;
});
window.addEventListener("resize", () => view?.layOut());
notice.role = "status";
header.append(counts, notice);
document.body.append(header, refusals, main, footer);
host.act({ type: "ready" });
