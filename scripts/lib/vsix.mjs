// Builds a VSIX from a staging folder, so that only what is named here can get into it.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { ROOT } from "./project.mjs";

/** koffi's package and binary for each target. `universal` has neither, and serves every other platform. */
export const TARGETS = {
  "linux-x64": { koffi: "koffi-linux-x64", binary: "linux_x64" },
  "linux-arm64": { koffi: "koffi-linux-arm64", binary: "linux_arm64" },
  "alpine-x64": { koffi: "koffi-linux-x64", binary: "musl_x64" },
  "alpine-arm64": { koffi: "koffi-linux-arm64", binary: "musl_arm64" },
  universal: undefined,
};

const FILES = ["README.md", "CHANGELOG.md", "LICENSE", "api.d.ts", "dist", "media"];
const KOFFI_FILES = ["package.json", "LICENSE.txt", "index.cjs", "src/koffi/index.cjs", "src/koffi/src/static.cjs"];

const manifest = JSON.parse(fs.readFileSync(path.join(ROOT, "package.json"), "utf8"));

export function hostTarget() {
  const family = process.report.getReport().header.glibcVersionRuntime ? "linux" : "alpine";
  const target = `${family}-${process.arch}`;
  return process.platform === "linux" && target in TARGETS ? target : "universal";
}

export const vsixPath = (target, folder = ROOT) => path.join(folder, `capscope-${target}-${manifest.version}.vsix`);

/** Packs what the build left in dist/, and returns the VSIX's path. */
export function packageVsix(target, folder) {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "capscope-package-"));
  const stage = path.join(scratch, "extension");
  try {
    copy(ROOT, stage, FILES);
    if (TARGETS[target]) addKoffi(TARGETS[target], path.join(stage, "dist/node_modules/koffi"), scratch);
    const shipped = {
      ...manifest,
      scripts: undefined,
      dependencies: undefined,
      devDependencies: undefined,
      files: undefined,
    };
    fs.writeFileSync(path.join(stage, "package.json"), JSON.stringify(shipped, null, 2));
    fs.writeFileSync(path.join(stage, ".vscodeignore"), "**/*.map\n");

    const packagePath = vsixPath(target, folder);
    const options = [
      "--no-dependencies",
      "--allow-missing-repository",
      "--no-rewrite-relative-links",
      "--out",
      packagePath,
    ];
    const vsce = path.join(ROOT, "node_modules/@vscode/vsce/vsce");
    execFileSync(process.execPath, [vsce, "package", ...options, ...(TARGETS[target] ? ["--target", target] : [])], {
      cwd: stage,
      stdio: ["ignore", "ignore", "inherit"],
    });
    return packagePath;
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

function copy(from, to, files) {
  for (const file of files) fs.cpSync(path.join(from, file), path.join(to, file), { recursive: true });
}

/** With no @koromix package beside it, koffi looks in its own build folder. */
function addKoffi({ koffi, binary }, destination, scratch) {
  copy(path.join(ROOT, "node_modules/koffi"), destination, KOFFI_FILES);
  let source = path.join(ROOT, "node_modules/@koromix", koffi);
  if (!fs.existsSync(source)) {
    const spec = `@koromix/${koffi}@${manifest.dependencies.koffi}`;
    const tarball = execFileSync("npm", ["pack", "--silent", spec], { cwd: scratch, encoding: "utf8" }).trim();
    execFileSync("tar", ["-xzf", tarball], { cwd: scratch });
    source = path.join(scratch, "package");
  }
  copy(source, path.join(destination, "build/koffi"), [`${binary}/koffi.node`]);
}
