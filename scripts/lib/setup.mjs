// What a fresh clone needs. Nothing here, or in what it imports, may depend on an installed package.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { ROOT } from "./project.mjs";

export function installDependencies() {
  const modified = (file) => fs.statSync(path.join(ROOT, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (modified("node_modules/.package-lock.json") >= modified("package-lock.json")) return;
  // Every package that we use ships its binaries, so none needs its install script.
  execFileSync("npm", ["ci", "--ignore-scripts"], { cwd: ROOT, stdio: "inherit", shell: process.platform === "win32" });
}

export function build() {
  execFileSync(process.execPath, ["scripts/build.mjs"], { cwd: ROOT, stdio: "inherit" });
}
