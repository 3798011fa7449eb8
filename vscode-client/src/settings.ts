import { workspace } from "vscode";

export const SECTION = "musicxml";

/** In an untrusted workspace this is the user's own value: see `restrictedConfigurations`. */
export function serverPath(): string {
  const value = workspace.getConfiguration(SECTION).get("serverPath");
  return typeof value === "string" ? value : "";
}

/** The settings that the server reads, and validates. */
export function serverSettings(): Record<string, unknown> {
  const settings = workspace.getConfiguration(SECTION);
  return {
    run: settings.get("run"),
    debounceMs: settings.get("debounceMs"),
    hoverPictures: settings.get("hoverPictures"),
    checkWorkspace: settings.get("checkWorkspace"),
    inlayHints: {
      durations: settings.get("inlayHints.durations"),
      beats: settings.get("inlayHints.beats"),
      moves: settings.get("inlayHints.moves"),
      voices: settings.get("inlayHints.voices"),
    },
  };
}
