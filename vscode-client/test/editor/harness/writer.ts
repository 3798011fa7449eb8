/** What a person does to write music: completions, the keys of the edits, and saving a new score. */

import { existsSync } from "node:fs";
import path from "node:path";
import type { Locator } from "playwright-core";
import type { Editor } from "./editor";
import { until } from "./until";

export class Writer {
  constructor(private readonly editor: Editor) {}

  /** Answers the questions of New Score. Enter alone takes the usual answer for those that are left out. */
  async newScore(kind: string, ...answers: string[]): Promise<void> {
    const { page } = this.editor;
    await this.editor.runCommand("MusicXML: New Score");
    for (let step = 0; step < 6; step++) {
      await page.locator(".quick-input-title", { hasText: `(${String(step + 1)}/6)` }).waitFor();
      await page.keyboard.type([kind, ...answers][step] ?? "", { delay: 60 });
      await page.keyboard.press("Enter");
    }
    await this.editor.statusItem("Measure ").waitFor();
  }

  /** Presses the keys of a command that asks, and types the answer. */
  async answer(keys: string[], text: string): Promise<void> {
    await this.editor.press(...keys);
    await this.editor.page.locator(".quick-input-box input").waitFor();
    await this.editor.page.keyboard.type(text, { delay: 60 });
    await this.editor.page.keyboard.press("Enter");
  }

  /** The completion that Tab or Enter would take. */
  offered(label: string): Locator {
    return this.editor.page
      .locator(".suggest-widget.visible .monaco-list-row.focused")
      .filter({ has: this.editor.page.getByText(label, { exact: true }) });
  }

  /** Types until a completion is the first, and takes it. */
  async complete(typed: string, label: string, key = "Enter"): Promise<void> {
    await this.editor.page.keyboard.type(typed);
    await this.offered(label).waitFor();
    await this.editor.page.keyboard.press(key);
    await this.offered(label).waitFor({ state: "hidden" });
  }

  /** Fills in a note's blanks, with the list of steps open as it is for anyone who is not fast. */
  async fill(step: string, octave: string): Promise<void> {
    await this.complete(step, step, "Tab");
    await this.editor.statusItem("(1 selected)").waitFor();
    await this.editor.page.keyboard.type(octave);
    await this.editor.page.keyboard.press("Tab");
  }

  /** Presses the keys of an edit, and waits until the status bar names it. */
  async edit(title: string, ...keys: string[]): Promise<void> {
    await this.editor.press(...keys);
    await this.editor.statusItem(title).waitFor();
  }

  async shows(line: string): Promise<void> {
    await until(`the line ${line}`, async () => (await this.editor.lines()).includes(line));
  }

  /** Saves an untitled score in the workspace, and returns its text. */
  async saveAs(file: string): Promise<string> {
    const target = path.join(this.editor.folder, file);
    await this.editor.saveAs(file);
    return until(`${file} to be saved`, () => existsSync(target) && this.editor.read(file));
  }
}
