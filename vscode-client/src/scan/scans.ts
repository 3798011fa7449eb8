/** Asks the server where a measure is in its scan, and keeps the places that a person has corrected. */

import type { Memento } from "vscode";
import { messageOf } from "../review/messages";
import type { Server } from "../server";
import type { ScanAnswer, ScanQuery, ScanReply } from "./messages";

export class Scans {
  constructor(
    private readonly server: Server,
    private readonly memory: Memento,
  ) {}

  /** It never fails, since the panel waits for each reply before it asks again. */
  async reply(uri: string | undefined, { forget, ...query }: ScanQuery): Promise<ScanReply> {
    const key = `scan.corrections ${uri}`;
    try {
      if (forget) await this.memory.update(key, undefined);
      const params = { textDocument: { uri }, corrections: this.memory.get(key, []), ...query };
      const client = uri ? this.server.running : undefined;
      const answer = (await client?.sendRequest<ScanAnswer>("musicxml/scanView", params)) ?? null;
      if (query.click && answer && "key" in answer)
        await this.memory.update(key, answer.corrections);
      return { type: "scan", answer };
    } catch (error) {
      return { type: "scan", answer: { problem: messageOf(error) } };
    }
  }
}
