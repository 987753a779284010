// Bundles every entry point into dist/. With --watch, keeps doing so.
import fs from "node:fs";
import path from "node:path";
import { build, watch } from "rolldown";
import { noticesFor } from "./lib/notices.mjs";
import { filesIn, ROOT } from "./lib/project.mjs";

const isWatching = process.argv.includes("--watch");
const dist = path.join(ROOT, "dist");
const sources = filesIn("src");
const output = { dir: dist, minify: !isWatching, sourcemap: true, codeSplitting: false };

/**
 * Someone waits for these to start, and V8 takes 5 ms to skim each 100 kB. So what they `import()` goes into parts that
 * are read on first use, and all that they need at once into a single one. The other programs are one file each.
 */
const SPLIT = new Set(["extension", "capscope"]);
const inParts = (name) => ({
  chunkFileNames: `parts/${name}-[name].js`,
  dynamicImportInCjs: false,
  codeSplitting: { groups: [{ name: "start", tags: ["$initial"] }] },
});

/** `entry/NAME.ts` becomes dist/NAME.js. */
function program(input) {
  const name = path.basename(input, ".ts");
  return {
    cwd: ROOT,
    input,
    platform: "node",
    transform: { target: "node20" },
    // Some packages' CommonJS builds hide their `require` calls from a bundler.
    resolve: { mainFields: ["module", "main"] },
    external: ["vscode", "koffi"],
    output: { ...output, format: "cjs", strict: true, ...(SPLIT.has(name) && inParts(name)) },
  };
}

/** `NAME/webview/main.ts` becomes dist/NAME.js, for a browser. */
const webview = (input) => ({
  cwd: ROOT,
  input: { [input.split("/").at(-3)]: input },
  transform: { target: "chrome120" },
  output: { ...output, format: "iife", strict: true },
});

const bundles = [
  ...sources.filter((file) => /\/entry\/[^/]+\.ts$/.test(file)).map(program),
  ...sources.filter((file) => file.endsWith("/webview/main.ts")).map(webview),
];

fs.rmSync(dist, { recursive: true, force: true });
fs.mkdirSync(dist);
for (const script of sources.filter((file) => file.endsWith(".sh"))) {
  fs.copyFileSync(path.join(ROOT, script), path.join(dist, path.basename(script)));
}

if (isWatching) {
  // .vscode/tasks.json reads these lines.
  watch(bundles).on("event", ({ code, error, result }) => {
    if (code === "START") console.log("build started");
    if (code === "ERROR") console.error(error.message);
    if (code === "END") console.log("build finished");
    return result?.close();
  });
} else {
  const bundled = (await build(bundles)).flatMap(({ output }) => output.flatMap(({ moduleIds = [] }) => moduleIds));
  fs.writeFileSync(path.join(dist, "THIRD-PARTY-NOTICES.txt"), noticesFor(bundled));
  fs.chmodSync(path.join(dist, "capscope.js"), 0o755);
}
