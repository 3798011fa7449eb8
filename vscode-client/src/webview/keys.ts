/** The keys that are meant for a panel, and not for VS Code. */

const MODIFIERS = ["Shift", "Control", "Alt", "Meta"];

/**
 * `handle` gets each key, with a letter in lower case, and says whether it has used it.
 *
 * A page also sees the second key of VS Code's chords, such as the Enter of Ctrl+K Enter or the arrow of
 * Alt+M ↑. That key does nothing here. Keys with Alt are VS Code's too, unless `withAlt` asks for them.
 * `onCommand` is called when an Alt+M chord ends, before VS Code runs its command.
 */
export function onKey(
  handle: (key: string, event: KeyboardEvent) => boolean,
  { withAlt, onCommand }: { withAlt?: boolean; onCommand?: (key: string) => void } = {},
): void {
  let chord: string | undefined;
  window.addEventListener("blur", () => (chord = undefined));
  const onDown = (event: KeyboardEvent) => {
    if (MODIFIERS.includes(event.key)) return;
    const key = event.key.length > 1 ? event.key : event.key.toLowerCase();
    const endsChord = chord !== undefined;
    if (chord === "m") onCommand?.(key);
    chord = !endsChord && startsChord(key, event) ? key : undefined;
    const pressesButton = event.target instanceof HTMLButtonElement && ["Enter", " "].includes(key);
    const isOurs = (withAlt === true || !event.altKey) && !pressesButton;
    const isUsed = !endsChord && isOurs && handle(key, event);
    if (endsChord || isUsed) event.preventDefault();
    // Just after a click in the panel, VS Code would still save or undo in the editor that was active before.
    if (isUsed && (event.ctrlKey || event.metaKey)) event.stopPropagation();
  };
  // Before VS Code's own listener, so that a key can be kept from it.
  window.addEventListener("keydown", onDown, { capture: true });
}

function startsChord(key: string, { ctrlKey, metaKey, altKey }: KeyboardEvent): boolean {
  const isMac = navigator.userAgent.includes("Macintosh");
  if (key === "k") return isMac ? metaKey : ctrlKey;
  return key === "m" && (isMac ? ctrlKey : altKey);
}
