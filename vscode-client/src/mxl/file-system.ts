/** The score inside an archive, as a file: `mxl:/scores/song.mxl/song.mxl.xml`. */

import { type Stats, unwatchFile, watchFile } from "node:fs";
import { mkdir, stat, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import {
  Disposable,
  EventEmitter,
  type FileChangeEvent,
  FileChangeType,
  FilePermission,
  type FileStat,
  FileSystemError,
  type FileSystemProvider,
  FileType,
  type Uri,
} from "vscode";
import { fileUri, scoreUri } from "./address";
import { Archive } from "./archive";
import { decode, encode } from "./encoding";
import { ScoreFile } from "./score-file";

// The mark makes VS Code read UTF-8 whatever `files.encoding` says.
const EDITOR_FORM = { encoding: "utf-8", marked: true };
const POLL_MS = 250;

export class ArchiveFileSystem implements FileSystemProvider {
  private readonly changes = new EventEmitter<FileChangeEvent[]>();
  readonly onDidChangeFile = this.changes.event;
  /** Each open score's archive as it was last read, so that its other members outlive the file. */
  private readonly lastRead = new Map<string, ScoreFile>();

  async stat(uri: Uri): Promise<FileStat> {
    const { score, rest } = await resolve(uri);
    return {
      type: rest ? FileType.Directory : FileType.File,
      ctime: score.status.birthtimeMs,
      mtime: score.status.mtimeMs,
      size: score.archive.scoreSize,
      permissions: (await score.isWritable()) ? undefined : FilePermission.Readonly,
    };
  }

  async readDirectory(uri: Uri): Promise<[string, FileType][]> {
    const [name, ...deeper] = (await resolve(uri)).rest.split("/");
    if (!name) throw FileSystemError.FileNotADirectory(uri);
    return [[name, deeper.length ? FileType.Directory : FileType.File]];
  }

  async readFile(uri: Uri): Promise<Uint8Array> {
    const score = await scoreAt(uri);
    this.lastRead.set(uri.toString(), score);
    return encode(await score.text(), EDITOR_FORM);
  }

  /** As with any file, saving one that another program has moved or deleted makes it anew. */
  async writeFile(uri: Uri, content: Uint8Array): Promise<void> {
    const [{ text }, file] = [decode(content), fileUri(uri)];
    if ((await archiveOf(uri)) || scoreUri(file).path !== uri.path) {
      await (await scoreAt(uri)).save(text);
    } else {
      await mkdir(dirname(file.fsPath), { recursive: true });
      await writeFile(file.fsPath, await this.bytesFor(uri, text, "packed"), { flag: "wx" });
    }
  }

  /** The bytes of another file for an open score, with this text. */
  async bytesFor(uri: Uri, text: string, form: "packed" | "plain"): Promise<Uint8Array> {
    const score = this.lastRead.get(uri.toString());
    if (score) return score.withText(text, form);
    // After a reload, VS Code restores unsaved text without reading its file.
    if (await archiveOf(uri)) return (await scoreAt(uri)).withText(text, form);
    return form === "packed" ? (await Archive.around(Buffer.from(text))).data : Buffer.from(text);
  }

  closed(uri: Uri): void {
    this.lastRead.delete(uri.toString());
  }

  /** Polls, which unlike `fs.watch` follows a link and outlives the file's being replaced. */
  watch(uri: Uri): Disposable {
    const changed = (now: Stats, before: Stats) => {
      const type = before.isFile() ? FileChangeType.Changed : FileChangeType.Created;
      this.changes.fire([{ type: now.isFile() ? type : FileChangeType.Deleted, uri }]);
    };
    const watched = archiveOf(uri).then((archive = fileUri(uri)) => {
      watchFile(archive.fsPath, { interval: POLL_MS, persistent: false }, changed);
      return archive;
    });
    return new Disposable(async () => {
      unwatchFile((await watched).fsPath, changed);
    });
  }

  /** VS Code asks for each folder on the way to an archive that has gone. `writeFile` makes the real ones. */
  createDirectory = (): void => undefined;
  delete = refuse;
  rename = refuse;
}

function refuse(): never {
  throw FileSystemError.NoPermissions("In an .mxl archive, only the score's text can be changed.");
}

/** A folder may be named like an archive too, so the disk decides where the archive's path ends. */
async function archiveOf(uri: Uri): Promise<Uri | undefined> {
  for (const { index } of uri.path.matchAll(/(?<=[^/])(?=\/|$)/g)) {
    const candidate = uri.with({ scheme: "file", path: uri.path.slice(0, index) });
    const status = await stat(candidate.fsPath).catch(() => undefined);
    if (status?.isFile()) return candidate;
  }
  return undefined;
}

/** The archive that an address leads into, and the rest of the way from there to its score. */
async function resolve(uri: Uri): Promise<{ score: ScoreFile; rest: string }> {
  const archive = await archiveOf(uri);
  if (!archive) throw FileSystemError.FileNotFound(uri);
  const score = await ScoreFile.load(archive.fsPath);
  // An editor from an earlier version, which may hold unsaved edits, has the member's own name.
  const whole = [scoreUri(archive).path, `${archive.path}/${score.archive.scoreName}`].find(
    (path) => `${path}/`.startsWith(`${uri.path}/`),
  );
  if (!whole) throw FileSystemError.FileNotFound(uri);
  return { score, rest: whole.slice(uri.path.length + 1) };
}

async function scoreAt(uri: Uri): Promise<ScoreFile> {
  const { score, rest } = await resolve(uri);
  if (rest) throw FileSystemError.FileIsADirectory(uri);
  return score;
}
