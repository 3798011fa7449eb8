/** Builds the server's wheel from this checkout into `dist/server/`, for the `.vsix` to carry. */

import { execFileSync } from "node:child_process";
import { existsSync, rmSync } from "node:fs";
import path from "node:path";
import process from "node:process";

const client = path.dirname(import.meta.dirname);
const project = path.dirname(client);
const folder = path.join(client, "dist", "server");
const [inVenv, onPath] =
  process.platform === "win32" ? ["Scripts/python.exe", "py"] : ["bin/python", "python3"];
const python = [".venv", ".demo"].map((venv) => path.join(project, venv, inVenv)).find(existsSync);

rmSync(folder, { recursive: true, force: true });
execFileSync(
  python ?? onPath,
  ["-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", folder, project],
  { stdio: "inherit" },
);
