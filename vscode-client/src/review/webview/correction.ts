/** The state of correcting a measure on its card. While that goes on, the keys are those of the preview. */

import type { EntryView } from "../../entry/messages";
import { showCaret, showValue } from "../../entry/webview/caret";
import { entryKey } from "../../entry/webview/keys";
import { noteNear } from "../../entry/webview/pointing";
import { markOnly } from "../../webview/picture";
import type { Action } from "../messages";
import type { CardView } from "./card";
import { element } from "./elements";

export const KEYS_HINT = "←→ note · ↑↓ pitch · A–G write · 3–7 value · . dot · 0 rest · Del";

export class Correction {
  readonly label = element("span", "");
  isOn = false;
  private entry: EntryView | undefined;

  /** `onChange` is called when it starts or ends. */
  constructor(
    private readonly act: (action: Action) => void,
    private readonly onChange: () => void,
  ) {}

  /** On a note, or else on the one that the card is about. */
  start(view: CardView | undefined, note = view?.firstNote()): void {
    if (!note) return;
    this.isOn = true;
    this.act({ type: "select", note });
    this.onChange();
  }

  click(view: CardView | undefined, event: MouseEvent): void {
    const { target } = event;
    const notes = target instanceof Element ? target.closest(".original .notes") : null;
    if (!notes || !(target instanceof Element)) return;
    const note = target.closest('[id^="note-"]') ?? noteNear(notes, event);
    if (note) this.start(view, note.id);
  }

  end(): void {
    [this.isOn, this.entry] = [false, undefined];
    this.onChange();
  }

  /** Says whether the key was one of note entry. */
  press(key: string, event: KeyboardEvent): boolean {
    const situation = { holdsNote: true, isWriting: this.entry?.writing ?? false };
    const name = this.isOn ? entryKey(key, event, situation) : undefined;
    if (name === "Escape" && !situation.isWriting) this.end();
    else if (name) this.act({ type: "key", key: name });
    return name !== undefined;
  }

  receive(entry: EntryView): void {
    // A refusal may name no note, and leaves the selection where it was.
    this.entry = { ...entry, selected: entry.selected ?? this.entry?.selected ?? null };
    showValue(this.label, entry);
  }

  /** Call it again after each redrawing. */
  mark(view: CardView | undefined): void {
    const entry = this.isOn ? this.entry : undefined;
    if (!view) return;
    view.element.classList.toggle("correcting", this.isOn);
    showCaret(view.original, entry);
    if (!this.isOn) return;
    const [note] = markOnly("cursor", view.original, entry?.selected ? [entry.selected] : []);
    note?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }
}
