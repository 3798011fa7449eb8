import { existsSync, readFileSync } from "node:fs";
import { strFromU8, strToU8, unzipSync, type Zippable, zipSync } from "fflate";

export const PICTURE = Uint8Array.from({ length: 300 }, (_, at) => at * 7);

/** An `.mxl` as notation programs write it, with a picture beside the score. */
export function mxl(
  score: string | Uint8Array,
  name = "score.xml",
  more: Zippable = {},
): Uint8Array {
  const container = `<container><rootfiles><rootfile full-path="${name}"/></rootfiles></container>`;
  return zipSync(
    {
      mimetype: [strToU8("application/vnd.recordare.musicxml"), { level: 0 }],
      "META-INF": { "container.xml": strToU8(container) },
      [name]: typeof score === "string" ? strToU8(score) : score,
      "cover é.png": PICTURE,
      ...more,
    },
    { mtime: "2001-02-03T04:05:06" },
  );
}

/** The members of an archive on disk, as text. Undefined while the file is no archive. */
export function members(file: string): Record<string, string> | undefined {
  const data = existsSync(file) ? readFileSync(file) : undefined;
  if (data?.toString("latin1", 0, 2) !== "PK") return undefined;
  const unpacked = Object.entries(unzipSync(data));
  return Object.fromEntries(unpacked.map(([name, bytes]) => [name, strFromU8(bytes, true)]));
}
