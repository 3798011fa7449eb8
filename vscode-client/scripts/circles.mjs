/** Fails if the modules in `src/` import each other in a circle, be it only for their types. */

import { readFileSync } from "node:fs";
import path from "node:path";
import process from "node:process";
import ts from "typescript";

const SOURCES = path.join(path.dirname(import.meta.dirname), "src");
const OPTIONS = { moduleResolution: ts.ModuleResolutionKind.Bundler };
const cleared = new Set();

function importsOf(file) {
  return ts
    .preProcessFile(readFileSync(file, "utf8"))
    .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
    .map(({ fileName }) => ts.resolveModuleName(fileName, file, OPTIONS, ts.sys).resolvedModule)
    .flatMap((module) => (module ? [module.resolvedFileName] : []));
}

function visit(file, importers) {
  if (importers.includes(file)) {
    const circle = [...importers.slice(importers.indexOf(file)), file];
    const names = circle.map((each) => path.relative(SOURCES, each));
    process.stderr.write(`These modules import each other: ${names.join(" → ")}\n`);
    process.exitCode = 1;
  } else if (!cleared.has(file)) {
    for (const imported of importsOf(file)) visit(imported, [...importers, file]);
    cleared.add(file);
  }
}

for (const file of ts.sys.readDirectory(SOURCES, [".ts"])) visit(file, []);
