/** The score inside an archive, as a file: `mxl:/scores/song.mxl/song.mxl.xml`. */

import { constants, type Stats, unwatchFile, watchFile } from "node:fs";
import { access, mkdir, stat, writeFile } from "node:fs/promises";
import { dirname, posix } from "node:path";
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
import { type ArchiveRequests, type Form, Refusal } from "./requests";

// The mark makes VS Code read UTF-8 whatever `files.encoding` says.
const MARK = "\uFEFF";
const POLL_MS = 250;

export class ArchiveFileSystem implements FileSystemProvider {
  private readonly changes = new EventEmitter<FileChangeEvent[]>();
  readonly onDidChangeFile = this.changes.event;
  /** Each open score's archive as it was last read, so that its other members outlive the file. */
  private readonly lastRead = new Map<string, string>();
  /** The scores whose letters read otherwise after the save that is under way. */
  private readonly toReread = new Set<string>();
  /** How often each score was reread for that reason. */
  private readonly rereads = new Map<string, number>();

  constructor(private readonly requests: ArchiveRequests) {}

  /** This needs no server, so VS Code can restore unsaved edits before one runs. */
  async stat(uri: Uri): Promise<FileStat> {
    const { archive, rest } = await this.resolve(uri);
    const status = await stat(archive.fsPath);
    return {
      type: rest ? FileType.Directory : FileType.File,
      ctime: status.birthtimeMs,
      mtime: status.mtimeMs,
      // VS Code loads a file again only if its time or its size has changed.
      size: status.size + (this.rereads.get(uri.toString()) ?? 0),
      permissions: (await isWritable(archive, status)) ? undefined : FilePermission.Readonly,
    };
  }

  async readDirectory(uri: Uri): Promise<[string, FileType][]> {
    const [name, ...deeper] = (await this.resolve(uri)).rest.split("/");
    if (!name) throw FileSystemError.FileNotADirectory(uri);
    return [[name, deeper.length ? FileType.Directory : FileType.File]];
  }

  async readFile(uri: Uri): Promise<Uint8Array> {
    const { text, archive } = await this.requests.read(await this.archiveOfScore(uri));
    this.lastRead.set(uri.toString(), archive);
    return Buffer.from(MARK + text);
  }

  /** As with any file, saving one that another program has moved or deleted makes it anew. */
  async writeFile(uri: Uri, content: Uint8Array): Promise<void> {
    const [text, file] = [editorText(content), fileUri(uri)];
    if ((await archiveOf(uri)) || scoreUri(file).path !== uri.path) {
      const { reread } = await this.requests.save(await this.archiveOfScore(uri), text);
      if (reread) this.toReread.add(uri.toString());
    } else {
      const data = await this.bytesFor(uri, text, "packed");
      await mkdir(dirname(file.fsPath), { recursive: true });
      await writeFile(file.fsPath, data, { flag: "wx" });
    }
  }

  /** Gives the bytes of another file for an open score, with this text. */
  async bytesFor(uri: Uri, text: string, form: Form): Promise<Uint8Array> {
    let archive = this.lastRead.get(uri.toString());
    // After a reload, VS Code restores unsaved text without reading its file.
    if (!archive && (await archiveOf(uri))) {
      ({ archive } = await this.requests.read(await this.archiveOfScore(uri)));
    }
    return this.requests.export(text, form, archive);
  }

  /** Has VS Code load a score again if a corrected declaration makes its letters read otherwise. */
  saved(uri: Uri): void {
    const key = uri.toString();
    if (!this.toReread.delete(key)) return;
    this.rereads.set(key, (this.rereads.get(key) ?? 0) + 1);
    this.changes.fire([{ type: FileChangeType.Changed, uri }]);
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

  /** Finds the archive that an address leads into, and the rest of the way from there to its score. */
  private async resolve(uri: Uri): Promise<{ archive: Uri; rest: string }> {
    const archive = await archiveOf(uri);
    if (!archive) throw FileSystemError.FileNotFound(uri);
    const leadsTo = (path: string) => `${path}/`.startsWith(`${uri.path}/`);
    let whole = scoreUri(archive).path;
    if (!leadsTo(whole)) {
      // An editor from an earlier version, which may hold unsaved edits, has the member's own name.
      whole = archive.path + posix.join("/", (await this.requests.read(archive)).member);
      if (!leadsTo(whole)) throw FileSystemError.FileNotFound(uri);
    }
    return { archive, rest: whole.slice(uri.path.length + 1) };
  }

  private async archiveOfScore(uri: Uri): Promise<Uri> {
    const { archive, rest } = await this.resolve(uri);
    if (rest) throw FileSystemError.FileIsADirectory(uri);
    return archive;
  }
}

function editorText(content: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(content);
  } catch {
    throw new Refusal("Save this editor as UTF-8. In the archive, the score keeps its own encoding.");
  }
}

async function isWritable(file: Uri, { mode }: Stats): Promise<boolean> {
  try {
    await access(file.fsPath, constants.W_OK);
  } catch {
    return false;
  }
  // `access` lets root write anything.
  return (mode & 0o222) !== 0;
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
