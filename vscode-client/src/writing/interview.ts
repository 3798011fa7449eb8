/** Questions in a row. Each stays until the next replaces it, so that no key falls into the editor behind. */

import { type QuickInput, type QuickPickItem, window } from "vscode";

export class Interview {
  private readonly inputs: QuickInput[] = [];

  constructor(
    private readonly title: string,
    private readonly steps: number,
  ) {}

  pick<T extends QuickPickItem>(items: T[]): Promise<T | undefined> {
    const list = window.createQuickPick<T>();
    list.items = items;
    return new Promise((resolve) => {
      list.onDidAccept(() => {
        const [item] = list.selectedItems;
        if (item) resolve(item);
      });
      this.show(list, resolve);
    });
  }

  /** Enter alone takes `usual`. `read` gives undefined for an answer that it does not accept. */
  ask<T>(
    prompt: string,
    usual: string,
    read: (text: string) => T | undefined,
  ): Promise<T | undefined> {
    const box = window.createInputBox();
    box.prompt = prompt;
    box.placeholder = usual;
    return new Promise((resolve) => {
      box.onDidChangeValue(() => (box.validationMessage = ""));
      box.onDidAccept(() => {
        const answer = read(box.value.trim() || usual);
        if (answer === undefined) box.validationMessage = `That does not fit. ${prompt}`;
        else resolve(answer);
      });
      this.show(box, resolve);
    });
  }

  end(): void {
    for (const input of this.inputs) input.dispose();
  }

  private show(input: QuickInput, cancel: (nothing: undefined) => void): void {
    input.title = this.title;
    input.step = this.inputs.push(input);
    input.totalSteps = this.steps;
    input.ignoreFocusOut = true;
    input.onDidHide(() => {
      cancel(undefined);
    });
    input.show();
  }
}
