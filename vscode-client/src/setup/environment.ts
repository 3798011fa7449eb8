/** The extension's own virtual environment, filled from the wheel that the extension carries. */

import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { lock } from "proper-lockfile";
import { type Command, isExecutable, pathsOf } from "./locate";
import { pipFailure, type PipTrouble } from "./pip-failure";

export interface Watcher {
  signal: AbortSignal;
  /** Takes a few words on the current step. */
  step(message: string): void;
  log(line: string): void;
}

export class InstallError extends Error {
  constructor(
    readonly trouble: "no-python" | "no-venv" | PipTrouble,
    cause: unknown,
    readonly library?: string,
  ) {
    super(String(cause), { cause });
  }
}

// Python compiles what it imports, which is far less than all that is installed.
const PIP_INSTALL = ["-m", "pip", "install", "--no-input", "--no-compile", "--prefer-binary"];
// Only pictures need it, and building it takes a compiler and many minutes.
const ENGRAVER = "verovio";
// They serve the Python API and the command line. With what they need, they are two thirds of the whole.
const NOT_FOR_SERVER = ["partitura", "rich"];
// Up to Python 3.11, venv brings setuptools. Earlier versions of the extension brought the others.
const UNUSED = ["setuptools", ...NOT_FOR_SERVER, "numpy", "scipy", "pygments"];
const OF_EXTRA = /\bextra\s*==\s*['"]([\w.-]+)['"]/;
const LIST_REQUIREMENTS = `
import sys, zipfile, email
wheel = zipfile.ZipFile(sys.argv[1])
name = next(name for name in wheel.namelist() if name.endswith(".dist-info/METADATA"))
for line in email.message_from_bytes(wheel.read(name)).get_all("Requires-Dist"):
    print("Requires", line)
`;
const LOCK_STALE_MS = 30_000;
const LOCK_POLL_MS = 500;

export function pythonOf(environment: string, platform: NodeJS.Platform): string {
  const program = platform === "win32" ? "Scripts/python.exe" : "bin/python";
  return pathsOf(platform).join(environment, program);
}

export class PrivateEnvironment {
  private readonly python: string;
  /** Holds the digest of the installed wheel, as two builds may have the same version. */
  private readonly stamp: string;
  /** Names the extras that have been added, one on each line, so that an update keeps them. */
  private readonly extrasFile: string;

  constructor(
    private readonly folder: string,
    private readonly wheelFolder: string,
  ) {
    this.python = pythonOf(folder, process.platform);
    this.stamp = path.join(folder, "installed-wheel");
    this.extrasFile = path.join(folder, "installed-extras");
  }

  /** Not the `musicxml-lsp` script: Windows would keep pip from replacing that while it runs. */
  get command(): Command {
    return { executable: this.python, args: ["-I", "-m", "musicxml_lsp", "serve"] };
  }

  /** An install that broke off counts as absent, and so does one whose Python has been removed. */
  async state(): Promise<"absent" | "outdated" | "current"> {
    const installed = await readFile(this.stamp, "utf8").catch(() => undefined);
    if (installed === undefined || !isExecutable(this.python)) return "absent";
    return installed === (await this.wheel()).digest ? "current" : "outdated";
  }

  /** Builds the environment anew, unless another window does so meanwhile. */
  async install(basePython: string, watcher: Watcher): Promise<void> {
    await this.exclusively(watcher, async (waited) => {
      if (waited && (await this.state()) === "current") return;
      watcher.step("Creating a Python environment");
      await rm(this.stamp, { force: true });
      await run(basePython, ["-m", "venv", "--clear", this.folder], watcher).catch(
        (cause: unknown) => {
          throw cause instanceof InstallError ? cause : new InstallError("no-venv", cause);
        },
      );
      await this.installWheel(watcher);
    });
  }

  async update(watcher: Watcher): Promise<void> {
    await this.exclusively(watcher, async () => {
      if ((await this.state()) === "current") return;
      await this.installWheel(watcher);
    });
  }

  /** Adds the libraries of an extra of `pyproject.toml`, such as `midi`. The server may keep running. */
  async addExtra(extra: string, watcher: Watcher): Promise<void> {
    await this.exclusively(watcher, async () => {
      watcher.step("Fetching the libraries");
      const requirements = ofExtras(await this.requirements(watcher), [extra]);
      if (requirements.length === 0) throw new Error(`The server has no extra named ${extra}.`);
      await run(this.python, [...PIP_INSTALL, ...requirements], watcher);
      await writeFile(this.extrasFile, [...new Set([...(await this.extras()), extra])].join("\n"));
    });
  }

  private async extras(): Promise<string[]> {
    return (await readFile(this.extrasFile, "utf8").catch(() => "")).split("\n").filter(Boolean);
  }

  private async requirements(watcher: Watcher): Promise<string[]> {
    const { file } = await this.wheel();
    const listed = await run(this.python, ["-c", LIST_REQUIREMENTS, file], watcher);
    return [...listed.matchAll(/^Requires (.*)$/gm)].flatMap((line) => line[1] ?? []);
  }

  /** The libraries come first, so that an old server stays whole if they cannot be had. */
  private async installWheel(watcher: Watcher): Promise<void> {
    const { file, digest } = await this.wheel();
    const pip = (...args: string[]) => run(this.python, [...PIP_INSTALL, ...args], watcher);
    watcher.step("Fetching the libraries");
    const listed = await this.requirements(watcher);
    const extras = await this.extras();
    const requirements = listed
      .filter((requirement) => !OF_EXTRA.test(requirement))
      .filter((requirement) => !NOT_FOR_SERVER.some((name) => requirement.startsWith(name)))
      .concat(ofExtras(listed, extras));
    try {
      await pip("--only-binary", ENGRAVER, ...requirements);
    } catch (error) {
      if (!(error instanceof InstallError && error.library === ENGRAVER)) throw error;
      watcher.log("Verovio has no build for this system. Pictures will have no notes.");
      await pip(...requirements.filter((requirement) => !requirement.startsWith(ENGRAVER)));
    }
    // pip skips a wheel whose version is installed.
    await pip("--force-reinstall", "--no-deps", file);
    await writeFile(this.stamp, digest);
    // The extras need most of those libraries.
    if (extras.length > 0) return;
    // A failure costs only room.
    const uninstall = ["-m", "pip", "uninstall", "--yes", ...UNUSED];
    await run(this.python, uninstall, watcher).catch(() => undefined);
  }

  private async wheel(): Promise<{ file: string; digest: string }> {
    const name = (await readdir(this.wheelFolder)).find((each) => each.endsWith(".whl"));
    if (!name) throw new Error("The extension was packaged without the server's wheel.");
    const file = path.join(this.wheelFolder, name);
    const content = await readFile(file);
    return { file, digest: createHash("sha256").update(content).digest("hex") };
  }

  /** All windows share the environment, and after an update they all come to it at once. */
  private async exclusively(watcher: Watcher, work: (waited: boolean) => Promise<void>) {
    await mkdir(path.dirname(this.folder), { recursive: true });
    const options = {
      realpath: false,
      stale: LOCK_STALE_MS,
      // A computer that sleeps loses the lock. The default would throw, from a timer.
      onCompromised: (error: Error) => {
        watcher.log(error.message);
      },
    };
    for (let waited = false; ; waited = true) {
      const release = await lock(this.folder, options).catch((error: unknown) => {
        if ((error as NodeJS.ErrnoException).code !== "ELOCKED") throw error;
      });
      if (release) {
        await work(waited).finally(() => release().catch(() => undefined));
        return;
      }
      watcher.step("Waiting for another window");
      await sleep(LOCK_POLL_MS, undefined, { signal: watcher.signal });
    }
  }
}

/** pip would skip a requirement that is marked for an extra, so that mark becomes one that holds. */
function ofExtras(requirements: string[], extras: string[]): string[] {
  return requirements
    .filter((requirement) => extras.includes(OF_EXTRA.exec(requirement)?.[1] ?? ""))
    .map((requirement) => requirement.replace(OF_EXTRA, "python_version >= '3'"));
}

/** Gives all that was printed. */
async function run(python: string, args: string[], watcher: Watcher): Promise<string> {
  let output = "";
  watcher.log([python, ...args].join(" "));
  // -I keeps the current folder and PYTHONPATH out, whose packages pip would count as installed.
  const child = spawn(python, ["-I", "-u", ...args], {
    cwd: homedir(),
    signal: watcher.signal,
    stdio: ["ignore", "pipe", "pipe"],
    windowsHide: true,
  });
  for (const input of [child.stdout, child.stderr]) {
    createInterface({ input }).on("line", (line) => {
      watcher.log(line);
      output += `${line}\n`;
      const library = /^Collecting ([\w.-]+)/.exec(line)?.[1];
      if (library) watcher.step(`Fetching ${library}`);
      else if (line.startsWith("Installing collected")) watcher.step("Unpacking");
    });
  }
  const status = await new Promise((resolve, reject) => {
    child.on("error", reject).on("close", resolve);
  });
  if (status === 0) return output;
  const ending = `Python ended with status ${String(status)}.`;
  const failure = pipFailure(output);
  throw failure ? new InstallError(failure.trouble, ending, failure.library) : new Error(ending);
}
