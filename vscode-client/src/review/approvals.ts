/** The measures of which a person has said "Right as it is". They outlast a reload of the window. */

import type { Memento } from "vscode";

export class Approvals {
  constructor(private readonly memory: Memento) {}

  /** Each is a card's `landmark`, which holds until the measure's notes change. */
  of(uri: string): string[] {
    return this.memory.get<string[]>(keyOf(uri), []);
  }

  async add(uri: string, landmark: string): Promise<void> {
    await this.memory.update(keyOf(uri), [...new Set([...this.of(uri), landmark])]);
  }

  /** One, or all. */
  async remove(uri: string, landmark?: string): Promise<void> {
    const left = landmark ? this.of(uri).filter((each) => each !== landmark) : undefined;
    await this.memory.update(keyOf(uri), left);
  }
}

function keyOf(uri: string): string {
  return `review.approved ${uri}`;
}
