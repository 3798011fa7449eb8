/** Why pip failed, read from what it printed. */

// The first that matches holds. With no connection, pip also says that it found no version.
const CAUSES = [
  ["disk-full", /No space left on device|Disk quota exceeded|\[WinError 112\]/],
  ["no-permission", /Permission denied|Read-only file system|\[WinError (5|32)\]/],
  ["bad-certificate", /CERTIFICATE_VERIFY_FAILED/],
  ["no-connection", /Retrying \(Retry\(total=0|Max retries exceeded|ReadTimeoutError|ProxyError/],
  ["old-python", /requires a different Python:/],
  ["no-library", /No matching distribution found|Failed building wheel|subprocess-exited-with/],
] as const;

export type PipTrouble = (typeof CAUSES)[number][0];

export interface PipFailure {
  trouble: PipTrouble;
  /** The library that has no build for this system, where pip names it. */
  library?: string;
}

export function pipFailure(output: string): PipFailure | undefined {
  const trouble = CAUSES.find(([, sign]) => sign.test(output))?.[0];
  if (trouble !== "no-library") return trouble && { trouble };
  const named = /(?:No matching distribution found|Failed building wheel) for (\w[\w.-]*)/;
  const library = named.exec(output)?.[1];
  return library ? { trouble, library } : { trouble };
}
