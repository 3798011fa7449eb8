/** An `.mxl` on disk: reading it within the limits, and replacing it without risk. */

import { randomUUID } from "node:crypto";
import type { Stats } from "node:fs";
import * as fs from "node:fs/promises";
import path from "node:path";
import { Archive } from "./archive";
import { decode, encode } from "./encoding";
import { MAX_BYTES, Refusal, TOO_LARGE } from "./limits";

const HEAD_BYTES = 64 * 1024;
const LINE_END = /\r\n?|\n/g;

export class ScoreFile {
  private constructor(
    private readonly file: string,
    private readonly data: Buffer,
    readonly status: Stats,
    readonly archive: Archive,
  ) {}

  /** Plain XML under the name of an archive is read too. Saving makes it one. */
  static async load(file: string): Promise<ScoreFile> {
    const status = await fs.stat(file);
    if (!status.isFile()) throw new Refusal("This is not a regular file.");
    if (status.size > MAX_BYTES) throw new Refusal(TOO_LARGE);
    const data = await fs.readFile(file);
    const archive = await (isPlainScore(data) ? Archive.around(data) : Archive.open(data));
    return new ScoreFile(file, data, status, archive);
  }

  async text(): Promise<string> {
    return decode(await this.archive.readScore()).text;
  }

  async isWritable(): Promise<boolean> {
    try {
      await fs.access(this.file, fs.constants.W_OK);
    } catch {
      return false;
    }
    // `access` lets root write anything.
    return (this.status.mode & 0o222) !== 0;
  }

  /** The bytes of a file that holds this text in the score's encoding: the whole archive, or the XML alone. */
  async withText(text: string, form: "packed" | "plain"): Promise<Uint8Array> {
    const stored = await this.archive.readScore();
    const old = decode(stored);
    if (isUnchanged(old.text, text)) return form === "packed" ? this.archive.data : stored;
    const content = encode(text, old.form);
    return form === "packed" ? this.archive.withScore(content) : content;
  }

  async save(text: string): Promise<void> {
    await this.replace(await this.withText(text, "packed"));
  }

  /** Turns a file of plain XML into an archive. */
  async pack(): Promise<void> {
    await this.replace(this.archive.data);
  }

  /** Replaces the file in one step, unless it would stay the same. Whatever goes wrong, a whole archive is left. */
  private async replace(data: Uint8Array): Promise<void> {
    if (this.data.equals(data)) return;
    // A rename needs no right to the file itself, so its being read-only is checked here.
    if (!(await this.isWritable())) throw new Refusal("The archive is read-only.");
    const target = await fs.realpath(this.file);
    const draft = path.join(path.dirname(target), `.musicxml-lsp-${randomUUID()}.tmp`);
    const hasLinks = this.status.nlink > 1;
    try {
      await writeLike(this.status, draft, data);
      if (!this.data.equals(await fs.readFile(target))) {
        throw new Refusal("Another program changed the archive meanwhile. Save again.");
      }
      if (!hasLinks) await fs.rename(draft, target);
    } catch (error) {
      await fs.rm(draft, { force: true });
      throw error;
    }
    if (hasLinks) await overwrite(target, data, draft);
  }
}

/** A rename would split a file's hard links. The draft stays until the file is whole again. */
async function overwrite(file: string, data: Uint8Array, draft: string): Promise<void> {
  try {
    await fs.writeFile(file, data, { flush: true });
  } catch (cause) {
    const copy = path.basename(draft);
    throw new Refusal(`The archive could not be written. A whole copy is in ${copy}.`, { cause });
  }
  await fs.rm(draft);
}

function isPlainScore(data: Buffer): boolean {
  // Without its zero bytes, a name in UTF-16 reads as in ASCII.
  const head = data.toString("latin1", 0, HEAD_BYTES).replaceAll("\0", "");
  return !head.startsWith("PK") && /score-(part|time)wise/.test(head);
}

/** The editor evens out line ends that are mixed or a bare CR, which is no change of the user's. */
function isUnchanged(stored: string, text: string): boolean {
  const ends = new Set(stored.match(LINE_END));
  if (ends.size < 2 && !ends.has("\r")) return stored === text;
  return stored.replace(LINE_END, "\n") === text.replace(LINE_END, "\n");
}

async function writeLike(model: Stats, file: string, data: Uint8Array): Promise<void> {
  const handle = await fs.open(file, "wx", 0o600);
  try {
    await handle.writeFile(data);
    // Only root may give a file away, and some file systems have neither owners nor modes.
    await handle.chown(model.uid, model.gid).catch(() => undefined);
    await handle.chmod(model.mode).catch(() => undefined);
    await handle.sync();
  } finally {
    await handle.close();
  }
}
