import assert from "node:assert/strict";
import * as fs from "node:fs";
import path from "node:path";
import { test, type TestContext } from "node:test";
import { PrivateEnvironment, pythonOf, type Watcher } from "../../src/setup/environment";
import { temporaryFolder } from "./folder";

const POSIX = { skip: process.platform === "win32" && "The stand-in for Python is a shell script" };

/** A stand-in for Python. It records its calls, and runs `<module>.sh` where a test has written one. */
function machine(t: TestContext) {
  const folder = temporaryFolder(t);
  const write = (name: string, text: string) => {
    fs.writeFileSync(path.join(folder, name), text, { mode: 0o755 });
  };
  write(
    "python",
    `#!/bin/sh
cd "${folder}"
echo "$*" >> calls
[ "$3" = -c ] && exec cat requirements
[ -f "$4.sh" ] && . "./$4.sh"
[ "$4" = pip ] || { mkdir -p "$6/bin" && ln -sf "$0" "$6/bin/python"; }
`,
  );
  write("server.whl", "first build");
  const required = ["lxml>=6.0.1", "partitura<2,>=1.9", "verovio<7,>=6", "rich>=13", "pygls>=3"];
  write(
    "requirements",
    [...required, "mypy>=1.15; extra == 'dev'"].map((each) => `Requires ${each}\n`).join(""),
  );
  const steps: string[] = [];
  const cancel = new AbortController();
  const watcher: Watcher = {
    signal: cancel.signal,
    step: (message) => steps.push(message),
    log: (line) => {
      if (line === "hanging") cancel.abort();
    },
  };
  const environment = new PrivateEnvironment(path.join(folder, "environment"), folder);
  const python = path.join(folder, "python");
  const calls = () => fs.readFileSync(path.join(folder, "calls"), "utf8").trim().split("\n");
  const install = () => environment.install(python, watcher);
  return { environment, python, watcher, steps, write, calls, install };
}

test("Windows keeps an environment's Python in Scripts", () => {
  assert.equal(
    pythonOf("C:\\My Data\\server", "win32"),
    "C:\\My Data\\server\\Scripts\\python.exe",
  );
});

test("the wheel is installed by its path, with pip's progress", POSIX, async (t) => {
  const { environment, install, write, calls, steps } = machine(t);
  write("pip.sh", "echo 'Collecting lxml>=6.0 (from musicxml-lsp)'");
  assert.equal(await environment.state(), "absent");
  await install();
  assert.equal(await environment.state(), "current");
  assert.match(calls().at(-2) ?? "", /pip install .*--no-deps \/.*\/server\.whl$/);
  assert.ok(steps.includes("Fetching lxml"));
});

test("only what the server runs is installed, and an update frees the rest", POSIX, async (t) => {
  const { environment, install, watcher, write, calls } = machine(t);
  await install();
  assert.match(calls().at(-3) ?? "", / verovio lxml>=6.0.1 verovio<7,>=6 pygls>=3$/);
  write("server.whl", "second build");
  write("pip.sh", '[ "$5" = install ] || exit 1');
  await environment.update(watcher);
  assert.match(calls().at(-1) ?? "", /pip uninstall --yes .*partitura .*numpy scipy/);
  assert.equal(await environment.state(), "current");
});

test("a failed or cancelled install leaves no server", POSIX, async (t) => {
  const { environment, install, write } = machine(t);
  await install();
  write("venv.sh", "exit 1");
  await assert.rejects(install(), { trouble: "no-venv" });
  write("venv.sh", "");
  write("pip.sh", "exit 1");
  await assert.rejects(install(), /status 1/);
  write("pip.sh", "echo hanging; exec sleep 60");
  await assert.rejects(install(), { name: "AbortError" });
  assert.equal(await environment.state(), "absent");
});

test(
  "a new wheel is installed once, by one of two windows, even after a failure",
  POSIX,
  async (t) => {
    const { environment, install, watcher, write, calls } = machine(t);
    await install();
    write("server.whl", "second build");
    write("pip.sh", "exit 1");
    await assert.rejects(environment.update(watcher));
    assert.equal(await environment.state(), "outdated");

    write("pip.sh", "");
    await Promise.all([environment.update(watcher), environment.update(watcher)]);
    assert.equal(await environment.state(), "current");
    assert.equal(calls().filter((call) => call.includes("--force-reinstall")).length, 2);
  },
);

test("an environment whose Python has been removed is absent", POSIX, async (t) => {
  const { environment, install, python } = machine(t);
  await install();
  fs.rmSync(python);
  assert.equal(await environment.state(), "absent");
});

test("where Verovio has no wheel, all else is installed", POSIX, async (t) => {
  const { environment, install, write, calls } = machine(t);
  const refusal = "echo 'ERROR: No matching distribution found for verovio<7,>=6'; exit 1";
  write("pip.sh", `case "$*" in *--only-binary*) ${refusal};; esac`);
  await install();
  assert.equal(await environment.state(), "current");
  assert.match(calls().at(-3) ?? "", /--prefer-binary lxml>=6.0.1 pygls>=3$/);
  assert.match(calls().at(-2) ?? "", /--no-deps .*server\.whl$/);
});

const NO_LXML = "ERROR: No matching distribution found for lxml>=6.0.1";
const FAILURES = [
  [NO_LXML, { trouble: "no-library", library: "lxml" }],
  [`WARNING: Retrying (Retry(total=0, connect=None))\n${NO_LXML}`, { trouble: "no-connection" }],
  [`[SSL: CERTIFICATE_VERIFY_FAILED]\n${NO_LXML}`, { trouble: "bad-certificate" }],
  ["OSError: [Errno 28] No space left on device", { trouble: "disk-full" }],
  ["OSError: [Errno 13] Permission denied", { trouble: "no-permission" }],
] as const;

for (const [printed, expected] of FAILURES) {
  test(`a failed install names its cause: ${expected.trouble}`, POSIX, async (t) => {
    const { install, write } = machine(t);
    write("pip.sh", `echo '${printed}' >&2; exit 1`);
    await assert.rejects(install(), expected);
  });
}

test("an extra is added when asked for, and an update keeps it", POSIX, async (t) => {
  const { environment, install, watcher, write, calls } = machine(t);
  await install();
  await environment.addExtra("dev", watcher);
  assert.match(calls().at(-1) ?? "", /--prefer-binary mypy>=1.15; python_version >= '3'$/);
  await assert.rejects(environment.addExtra("--index-url", watcher), /no extra named/);
  write("server.whl", "second build");
  await environment.update(watcher);
  assert.match(calls().at(-2) ?? "", /pygls>=3 mypy>=1.15/);
  assert.doesNotMatch(calls().at(-1) ?? "", /uninstall/);
});
