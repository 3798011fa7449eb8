/** Compressed MusicXML: a zip archive with one score among its members. */

import path from "node:path";
import { unescape } from "node:querystring";
import { parseXml, XmlElement, type XmlDocument } from "@rgrove/parse-xml";
import {
  type Entry,
  type FileEntry,
  TextReader,
  Uint8ArrayReader,
  Uint8ArrayWriter,
  ZipReader,
  ZipWriter,
} from "@zip.js/zip.js/index-native.cjs";
import { decode } from "./encoding";
import { MAX_BYTES, Refusal, TOO_LARGE } from "./limits";

const CONTAINER = "META-INF/container.xml";
const MAX_CONTAINER_BYTES = 1024 * 1024;
const STORED = 0;
const DEFLATED = 8;
// MusicXML allows the leading `mimetype` member no extra field.
const WRITING = { useWebWorkers: false, dataDescriptor: false, extendedTimestamp: false };
const NEW_SCORE = "score.musicxml";
const NEW_CONTAINER = `<?xml version="1.0" encoding="UTF-8"?>
<container>
  <rootfiles>
    <rootfile full-path="${NEW_SCORE}" media-type="application/vnd.recordare.musicxml+xml"/>
  </rootfiles>
</container>
`;

export class Archive {
  private constructor(
    readonly data: Uint8Array,
    private readonly entries: Entry[],
    private readonly score: FileEntry,
    private readonly comment: Uint8Array,
  ) {}

  static async open(data: Uint8Array): Promise<Archive> {
    const reader = new ZipReader(new Uint8ArrayReader(data), { useWebWorkers: false });
    // No member is ever written to disk, so an odd name does no harm.
    const entries = await reader.getEntries({ filenameValidation: "tolerant" }).catch(corrupt);
    const score = await findScore(entries.filter((entry) => !entry.directory));
    if (score.uncompressedSize > MAX_BYTES) throw new Refusal(TOO_LARGE);
    return new Archive(data, entries, score, reader.comment);
  }

  /** Makes a new archive that holds a score, with the two other members that MusicXML asks for. */
  static async around(score: Uint8Array): Promise<Archive> {
    const writer = new ZipWriter(new Uint8ArrayWriter(), WRITING);
    await writer.add("mimetype", new TextReader("application/vnd.recordare.musicxml"), { level: 0 });
    await writer.add(CONTAINER, new TextReader(NEW_CONTAINER));
    await writer.add(NEW_SCORE, new Uint8ArrayReader(score));
    return Archive.open(await writer.close());
  }

  /** The score's name, without the `.` and `..` that would lead an address out of the archive. */
  get scoreName(): string {
    return path.posix.join("/", this.score.filename).slice(1);
  }

  get scoreSize(): number {
    return this.score.uncompressedSize;
  }

  readScore(): Promise<Uint8Array> {
    return unpack(this.score);
  }

  /** The archive with a new score. The other members are copied without being unpacked. */
  async withScore(content: Uint8Array): Promise<Uint8Array> {
    if (content.length > MAX_BYTES) throw new Refusal(TOO_LARGE);
    const writer = new ZipWriter(new Uint8ArrayWriter(), WRITING);
    for (const entry of this.entries) {
      const name = entry.filename;
      // zip.js would write the name anew as UTF-8, whatever it was.
      const same = {
        entry,
        encodeText: (text: string) => (text === name ? entry.rawFilename : undefined),
        useUnicodeFileNames: entry.bitFlag?.languageEncodingFlag ?? false,
      };
      if (entry.directory) {
        await writer.add(name, undefined, same);
      } else if (entry === this.score) {
        await writer.add(name, new Uint8ArrayReader(content), { ...same, lastModDate: new Date() });
      } else {
        const packed = await entry.getData(new Uint8ArrayWriter(), { passThrough: true });
        await writer.add(name, new Uint8ArrayReader(packed), { ...same, passThrough: true });
      }
    }
    const data = await writer.close(this.comment);
    const written = await Archive.open(data);
    const isSame = Buffer.compare(await written.readScore(), content) === 0;
    if (!isSame || written.scoreName !== this.scoreName) {
      throw new Refusal("The new archive does not read back as it should.");
    }
    return data;
  }
}

function corrupt(cause: unknown): never {
  throw new Refusal("The archive is corrupt, or is no zip file.", { cause });
}

async function unpack(member: FileEntry): Promise<Uint8Array> {
  if (member.encrypted) throw new Refusal("The archive is encrypted.");
  if (![STORED, DEFLATED].includes(member.compressionMethod)) {
    throw new Refusal("The archive is not compressed with DEFLATE, which MusicXML requires.");
  }
  // zip.js stops at the stated size, so a member cannot pass the limit by understating it.
  return member.getData(new Uint8ArrayWriter(), { checkCrc32: true }).catch(corrupt);
}

/** Chooses as the command line does: the container's first root file, else the topmost XML file. */
async function findScore(files: FileEntry[]): Promise<FileEntry> {
  const named = (name: string) => files.findLast((file) => file.filename === name);
  const depth = (file: FileEntry) => file.filename.split("/").length;
  const listed = await listedName(named(CONTAINER));
  const score =
    named(listed) ??
    named(unescape(listed)) ??
    files
      .filter(({ filename }) => /^(?!META-INF\/|__MACOSX\/).*\.(music)?xml$/i.test(filename))
      .sort((a, b) => depth(a) - depth(b))[0];
  if (!score) throw new Refusal("The archive holds no MusicXML file.");
  return score;
}

async function listedName(container: FileEntry | undefined): Promise<string> {
  if (!container || container.uncompressedSize > MAX_CONTAINER_BYTES) return "";
  const data = await unpack(container);
  try {
    return firstRootFile(parseXml(decode(data).text.trimStart())) ?? "";
  } catch {
    // A broken container is as good as none.
    return "";
  }
}

function firstRootFile(parent: XmlDocument | XmlElement): string | undefined {
  for (const child of parent.children) {
    if (!(child instanceof XmlElement)) continue;
    const name = /(^|:)rootfile$/.test(child.name)
      ? child.attributes["full-path"]
      : firstRootFile(child);
    if (name !== undefined) return name;
  }
  return undefined;
}
