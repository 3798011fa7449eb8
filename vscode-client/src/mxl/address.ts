/**
 * The score in `song.mxl` is `mxl:/scores/song.mxl/song.mxl.xml`, whatever its member is called. So the
 * Problems panel names it after its archive, and the server knows the address of a closed one.
 */

import path from "node:path";
import type { Uri } from "vscode";
import { ARCHIVE_SCHEME } from "../scores";

/** Whether a file on disk is named like an archive. */
export function isArchive(file: Uri): boolean {
  return file.scheme === "file" && /\.mxl$/i.test(file.path);
}

export function scoreUri(archive: Uri): Uri {
  const name = path.posix.basename(archive.path);
  return archive.with({ scheme: ARCHIVE_SCHEME, path: `${archive.path}/${name}.xml` });
}

/** The file that holds a score. */
export function fileUri(score: Uri): Uri {
  if (score.scheme !== ARCHIVE_SCHEME) return score;
  return score.with({ scheme: "file", path: path.posix.dirname(score.path) });
}

export function fileName(score: Uri): string {
  return path.posix.basename(fileUri(score).path);
}
