/** The server unpacks, decodes and writes every archive. These are the requests for that. */

import type { Uri } from "vscode";
import { ErrorCodes, ResponseError } from "vscode-languageclient/node";
import type { Server } from "../server";

const NO_SERVER =
  "Compressed scores need the MusicXML server, which is not running. " +
  'Run "MusicXML: Install Server" or "MusicXML: Restart Server", and try again.';
const OLD_SERVER = "The musicxml-lsp server is too old for compressed scores. Upgrade it.";

/** Why an archive is not opened or saved, in words for the user. */
export class Refusal extends Error {
  /** The reason may quote a member's name, and VS Code turns `[text](address)` into a link. */
  constructor(reason: string) {
    super(reason.replaceAll("](", "] ("));
  }
}

/** A refusal that may end once another server runs. */
export class NoServer extends Refusal {}

export interface PackedScore {
  text: string;
  /** The score's name in the archive. */
  member: string;
  /** The whole archive in Base64, which only the server looks into. */
  archive: string;
}

export type Form = "packed" | "plain";

export class ArchiveRequests {
  constructor(private readonly server: Server) {}

  read(file: Uri): Promise<PackedScore> {
    return this.ask("musicxml/readArchive", { uri: file.toString() });
  }

  /**
   * Puts a text into an archive. With no text, this only makes an archive of a plain score.
   * `reread` says that the score's letters now read otherwise than in the editor.
   */
  save(file: Uri, text?: string): Promise<{ reread: boolean }> {
    return this.ask("musicxml/saveArchive", { uri: file.toString(), text });
  }

  /** Gives the bytes of a new file with this text, and with the encoding and other members of `archive`. */
  async export(text: string, form: Form, archive: string | undefined): Promise<Uint8Array> {
    const params = { text, form, archive };
    const { content } = await this.ask<{ content: string }>("musicxml/exportArchive", params);
    return Buffer.from(content, "base64");
  }

  /** Waits for a server that is on its way, as it is while VS Code restores its editors. */
  private async ask<Answer extends object>(method: string, params: object): Promise<Answer> {
    const client = await this.server.whenRunning().catch(() => {
      throw new NoServer(NO_SERVER);
    });
    const answer = await client
      .sendRequest<Answer | { refusal: string }>(method, params)
      .catch((error: unknown) => {
        const isUnknown = error instanceof ResponseError && error.code === ErrorCodes.MethodNotFound;
        throw isUnknown ? new NoServer(OLD_SERVER) : error;
      });
    if ("refusal" in answer) throw new Refusal(answer.refusal);
    return answer;
  }
}
