/** What a person does and sees in VS Code. Every selector of the workbench is in this file. */

import { readFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Locator, Page } from "playwright-core";
import { until } from "./until";

type Severity = "error" | "warning";

const BETWEEN_KEYS_MS = 150;

export class Editor {
  constructor(
    readonly page: Page,
    /** The workspace folder. */
    readonly folder: string,
    /** The one folder on `PATH`. */
    readonly programs: string,
  ) {}

  /** The workspace's file as it is on disk. */
  read(file: string): string {
    return readFileSync(path.join(this.folder, file), "utf8");
  }

  /** Presses keys one after the other, at a person's pace. */
  async press(...keys: string[]): Promise<void> {
    for (const key of keys) {
      await this.page.keyboard.press(key);
      await sleep(BETWEEN_KEYS_MS);
    }
  }

  /** Types a text at a person's pace. */
  async type(text: string): Promise<void> {
    await this.page.keyboard.type(text, { delay: BETWEEN_KEYS_MS });
  }

  /** Waits until a file's text on disk is this one. */
  async waitForFile(file: string, text: string): Promise<void> {
    await until(`${file} to be saved`, () => this.read(file) === text);
  }

  /** Waits until so many tabs have unsaved changes. */
  async waitForUnsaved(count: number): Promise<void> {
    const tabs = this.page.locator(".tab.dirty");
    await until(`${count} unsaved tabs`, async () => (await tabs.count()) === count);
  }

  async waitForTabs(...names: string[]): Promise<void> {
    await until(`the tabs ${names.join()}`, async () => (await this.tabs()).join() === names.join());
  }

  /** Answers Save As with a name in the workspace, and returns the path that it proposed. */
  async saveAs(file: string): Promise<string> {
    await this.runCommand("File: Save As...");
    const input = this.page.locator(".quick-input-box input");
    const proposed = await until("the proposed path", async () => {
      const value = await input.inputValue();
      return value.startsWith(this.folder) && value;
    });
    await this.answer(path.join(this.folder, file));
    return path.relative(this.folder, proposed);
  }

  async confirmOverwrite(): Promise<void> {
    await this.page.locator(".quick-input-widget").getByText("already exists").waitFor();
    await this.page.locator(".quick-input-widget").getByRole("button", { name: "OK" }).click();
  }

  /** Renames a file or a folder in the Explorer. */
  async rename(name: string, to: string): Promise<void> {
    const row = this.page.locator(".explorer-item").getByText(name, { exact: true });
    const input = this.page.locator(".explorer-item input");
    const entry = this.page.getByRole("menuitem", { name: /^Rename/ });
    // The menu opens some time after the click, and an open one covers the row.
    await until("the field for the name", async () => {
      try {
        await row.click({ button: "right", timeout: 3000 });
        await entry.hover({ timeout: 3000 });
        await this.press("Enter");
        await input.waitFor({ timeout: 3000 });
        return true;
      } catch {
        await this.press("Escape");
        return false;
      }
    });
    await input.fill(to);
    await this.press("Enter");
  }

  async runCommand(title: string): Promise<void> {
    await this.pick(`>${title}`, title);
  }

  async open(file: string, tab = file): Promise<void> {
    // Until VS Code has read the extension's manifest, it takes an archive for any binary file.
    const command = "MusicXML: Show Output";
    if (file.endsWith(".mxl")) await this.pick(`>${command}`, command, "look");
    await this.pick(file, file);
    await this.page.locator(".tab.active", { hasText: tab }).waitFor();
  }

  /** Without the file in the address, which VS Code would open in place of the editors that it had. */
  async reload(): Promise<void> {
    await this.page.evaluate(() => {
      const address = new URL(location.href);
      address.searchParams.delete("payload");
      history.replaceState(null, "", address);
    });
    const loaded = this.page.waitForEvent("load");
    await this.runCommand("Developer: Reload Window");
    await loaded;
  }

  async goTo(line: number, column = 1): Promise<void> {
    await this.pick(`:${line}:${column}`, `line ${line}`);
    await this.page.locator(".statusbar-item", { hasText: `Ln ${line}, Col ${column}` }).waitFor();
  }

  /** Saves the active file, and returns its text once that has changed on disk. */
  async save(file: string): Promise<string> {
    const before = this.read(file);
    await this.page.locator(".tab.active.dirty").waitFor();
    await this.page.keyboard.press("ControlOrMeta+S");
    await this.page.locator(".tab.active.dirty").waitFor({ state: "detached" });
    return until(`${file} to be saved`, () => this.read(file) !== before && this.read(file));
  }

  /** Waits until the text that is selected in the editor beside a panel starts and ends on these lines. */
  async waitForSelection(first: number, last: number): Promise<void> {
    await until(`a selection from line ${first} to ${last}`, async () => {
      const lines = await this.linesOf(".selected-text");
      return lines[0] === first && lines.at(-1) === last;
    });
  }

  /** The lines in view that have a squiggle, from the top. */
  squiggledLines(severity: Severity): Promise<number[]> {
    return this.linesOf(`.squiggly-${severity}`);
  }

  private async linesOf(mark: string): Promise<number[]> {
    // One evaluation, as the editor may redraw its rows between two.
    const lines = await this.page
      .locator(`.part.editor ${mark}`)
      .evaluateAll((marks) =>
        marks.map((each) => {
          const { top } = each.getBoundingClientRect();
          const numbers = each.closest(".monaco-editor")?.querySelectorAll(".line-numbers") ?? [];
          const beside = [...numbers].find(
            (number) => Math.abs(number.getBoundingClientRect().top - top) < 5,
          );
          return Number(beside?.textContent);
        }),
      );
    return [...new Set(lines)].sort((a, b) => a - b);
  }

  async waitForSquiggle(severity: Severity, line: number): Promise<void> {
    await until(`a squiggle on line ${line}`, async () =>
      (await this.squiggledLines(severity)).includes(line),
    );
  }

  async waitForNoSquiggle(severity: Severity, line: number): Promise<void> {
    await until(
      `the squiggle on line ${line} to go`,
      async () => !(await this.squiggledLines(severity)).includes(line),
    );
  }

  /** Shows the hover at the cursor, and returns its text once the server's part is in it. */
  async hover(): Promise<string> {
    await this.runCommand("Show or Focus Hover");
    // The mouse may rest on a button, whose tooltip is a hover too.
    const hover = this.page.locator(".monaco-hover:not(.workbench-hover):visible");
    await hover.locator(".rendered-markdown", { hasNotText: "Loading..." }).first().waitFor();
    return (await hover.innerText()).replace(/\s+/g, " ");
  }

  /** The count in the status bar, which unlike the squiggles covers the lines out of view. */
  async problemCount(severity: Severity): Promise<number> {
    const [error, warning] = (await this.page.locator('[id="status.problems"]').innerText())
      .trim()
      .split(/\s+/);
    return Number({ error, warning }[severity]);
  }

  /** The rows of the Problems panel, which has to be open: files, and the problems under them. */
  problems(text: string): Locator {
    return this.page.locator(".markers-panel .monaco-list-row", { hasText: text });
  }

  /** A file's row in the Explorer, once that shows problems. */
  markedInExplorer(file: string): Locator {
    return this.page.locator(".explorer-item[aria-label*='in this file']", { hasText: file });
  }

  /** Chooses from a list that a command has opened. */
  async choose(label: string): Promise<void> {
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: label }).click();
  }

  /** Applies the first quick fix at the cursor, and returns its title. */
  async applyFirstFix(): Promise<string> {
    await this.page.keyboard.press("Escape");
    const first = (await this.quickFixes()).first();
    const title = await first.locator(".title").innerText();
    await this.page.keyboard.press("Enter");
    await first.waitFor({ state: "hidden" });
    return title;
  }

  /** Applies the quick fix with this title. */
  async applyFix(title: string): Promise<void> {
    const rows = await this.quickFixes();
    await rows.filter({ hasText: title }).waitFor();
    await until(`"${title}" to be chosen`, async () => {
      await this.press("ArrowDown");
      return (await rows.and(this.page.locator(".focused")).innerText()).includes(title);
    });
    await this.press("Enter");
  }

  tabs(): Promise<string[]> {
    return this.page.locator(".tab .monaco-icon-name-container").allTextContents();
  }

  async waitForText(word: string): Promise<void> {
    await this.page.locator(".part.editor .view-line", { hasText: word }).first().waitFor();
  }

  /** The lines in view with their inlay hints, in any order and without indentation. */
  async lines(): Promise<string[]> {
    const lines = await this.page.locator(".part.editor .view-line").allTextContents();
    return lines.map((line) => line.replace(/\s+/g, " ").trim());
  }

  /** Opens the list of completions at the cursor, and returns its labels from the top. */
  async suggestions(): Promise<string[]> {
    await this.runCommand("Trigger Suggest");
    const labels = this.page.locator(".suggest-widget.visible .monaco-list-row .label-name");
    await labels.first().waitFor();
    return labels.allTextContents();
  }

  /** The links in the editors whose document has this scheme. */
  links(scheme: string): Locator {
    return this.page.locator(`.monaco-editor[data-uri^="${scheme}:"] :is(.detected-link, a[href])`);
  }

  statusItem(text: string): Locator {
    return this.page.locator(".statusbar-item", { hasText: text });
  }

  /** Types into an open input box. Waits for the objection if one is due, and else accepts. */
  async answer(text: string, objection?: string): Promise<void> {
    await this.page.locator(".quick-input-box input").fill(text);
    if (objection)
      await this.page.locator(".quick-input-message", { hasText: objection }).waitFor();
    else await this.page.keyboard.press("Enter");
  }

  webviewText(text: string): Locator {
    return this.page
      .frameLocator("iframe.webview.ready")
      .frameLocator("#active-frame")
      .getByText(text);
  }

  notifications(): Locator {
    return this.page.locator(".notifications-toasts .notification-list-item");
  }

  /** Opens the extension's output channel. It stays empty here: see `install.ts`. */
  async showOutput(): Promise<void> {
    const channels = this.page.locator(".part.panel select:visible");
    // In its first seconds the workbench may drop a request to open the panel.
    await until("the output channel", async () => {
      await this.runCommand("MusicXML: Show Output");
      return (await channels.inputValue({ timeout: 3000 }).catch(() => "")) === "MusicXML";
    });
  }

  /** Opens their list. VS Code may drop the request when it asks anew for its light bulb. */
  private async quickFixes(): Promise<Locator> {
    const rows = this.page.locator(".action-widget .monaco-list-row.action");
    await until("the quick fixes", async () => {
      await this.runCommand("Quick Fix...");
      const shown = rows.first().waitFor({ timeout: 10_000 });
      return shown.then(() => true).catch(() => false);
    });
    return rows;
  }

  private async pick(query: string, label: string, how: "click" | "look" = "click"): Promise<void> {
    const input = this.page.locator(".quick-input-box input");
    const row = this.page.locator(".quick-input-list .monaco-list-row", { hasText: label }).first();
    // The palette lists only the commands known when it opens, and closes if it loses the focus.
    await until(`"${label}" in the palette`, async () => {
      await this.page.keyboard.press("F1");
      try {
        await input.fill(query, { timeout: 3000 });
        await row.click({ timeout: 3000, trial: how === "look" });
        if (how === "look") await this.page.keyboard.press("Escape");
        return true;
      } catch {
        await this.page.keyboard.press("Escape");
        return false;
      }
    });
  }
}
