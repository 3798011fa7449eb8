/** The review's page: its keys, its counts, and the card between them. */

import type { ScanQuestion } from "../../scan/messages";
import { ScanPane } from "../../scan/webview/pane";
import { onKey } from "../../webview/keys";
import { markOnly } from "../../webview/picture";
import { Player } from "../../webview/player";
import type { Sound } from "../../webview/sound";
import type { Action, Status, ToWebview } from "../messages";
import { CardView, type Host } from "./card";
import { Correction, KEYS_HINT } from "./correction";
import { button, count, element } from "./elements";

declare function acquireVsCodeApi(): { postMessage(message: Action | ScanQuestion): void };

const SPEEDS = [0.25, 0.35, 0.5, 0.75, 1, 1.5];

const editor = acquireVsCodeApi();
const [header, main, footer] = [element("header", ""), element("main", ""), element("footer", "")];
const [counts, notice] = [element("span", "counts"), element("span", "notice")];
const refusals = element("div", "refusals");
let view: CardView | undefined;
let topic: string | undefined;
let file = "";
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

const scan = new ScanPane((query) => {
  editor.postMessage({ type: "scan", query });
});
const correction = new Correction(host.act.bind(host), () => {
  showStatus();
  layOut();
});
const canApprove = () => {
  const card = view?.card;
  return Boolean(
    card?.at && card.habit === null && (status?.isProofreading === true || !card.points.length),
  );
};
const approve = () => {
  if (canApprove()) view?.approve(correction.isOn);
};
const act = (type: "skip" | "back" | "again" | "open" | "save") => () => {
  host.act({ type });
};
const pace = (by: number) => () => {
  speed = Math.min(Math.max(speed + by, 0), SPEEDS.length - 1);
  showStatus();
};
const KEYS = {
  Enter: () => {
    if (view?.card.points.length) view.take();
    else approve();
  },
  y: approve,
  e: () => {
    correction.start(view);
  },
  p: scan.togglePage.bind(scan),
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
// A letter or a digit that is no key of note entry must not take a fix or leave the card.
const WHILE_CORRECTING = {
  Enter: () => {
    if (canApprove()) approve();
    else correction.end();
  },
  y: approve,
  " ": KEYS.w,
  s: KEYS.s,
  p: KEYS.p,
};

function layOut(): void {
  view?.layOut();
  correction.mark(view);
}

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
  const whileCorrecting = [
    correction.label,
    canApprove() && button("Enter", "Done, go on", approve),
    button("Esc", "Stop correcting", correction.end.bind(correction)),
    back && button("Ctrl+Z", "Undo", KEYS.ArrowLeft),
    element("span", "quiet", KEYS_HINT),
  ];
  const buttons = [
    canApprove() && button(card?.points.length ? "Y" : "Enter", "Right as it is", approve),
    card?.measure && button("E", "Correct", KEYS.e),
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
  footer.replaceChildren(element("nav", "", ...(correction.isOn ? whileCorrecting : buttons)));
  if (view) return;
  const isClean = !status.isProofreading && !settled && !skipped && !status.refusals.length;
  const end = isClean ? "There are no findings." : "Nothing is left to review.";
  main.replaceChildren(element("p", "end", left || unranked ? "Looking for fixes…" : end));
}

window.addEventListener("message", ({ data }: MessageEvent<ToWebview>) => {
  if (data.type === "status") {
    status = data.status;
  } else if (data.type === "scan") {
    const wasHidden = scan.element.hidden;
    scan.receive(data.answer);
    if (wasHidden !== scan.element.hidden) layOut();
  } else if (data.type === "entry") {
    correction.receive(data.view);
  } else {
    player.stop();
    if (topic !== data.topic) correction.end();
    topic = data.topic;
    view = data.card ? new CardView(data.card, data.file, host, scan.element) : undefined;
    if (view) main.replaceChildren(view.element);
    const at = data.card?.at ?? undefined;
    scan.show(at && { part: at.part, measure: at.measure }, file !== data.file);
    file = data.file;
    view?.whenSeen(showStatus);
  }
  showStatus();
  if (data.type === "card") layOut();
  if (data.type === "entry") correction.mark(view);
});
main.addEventListener("click", (event) => {
  correction.click(view, event);
});
const onKeyDown = (key: string, event: KeyboardEvent) => {
  if (correction.press(key, event)) return true;
  const hasControl = event.ctrlKey || event.metaKey;
  if (event.altKey || (hasControl && event.shiftKey)) return false;
  const keys: Partial<Record<string, () => void>> = hasControl
    ? WITH_CONTROL
    : correction.isOn
      ? WHILE_CORRECTING
      : KEYS;
  const press =
    keys === KEYS && /^[1-9]$/.test(key) ? () => view?.choose(Number(key) - 1) : keys[key];
  if (!press) return false;
  // A key that is held must not take fixes that nobody has seen.
  if (!event.repeat || key === "ArrowUp" || key === "ArrowDown") press();
  return true;
};
onKey(onKeyDown, { withAlt: true });
window.addEventListener("resize", layOut);
notice.role = "status";
header.append(counts, notice);
document.body.append(header, refusals, main, footer);
host.act({ type: "ready" });
