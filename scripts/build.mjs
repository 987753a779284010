// Bundles every entry point into dist/. With --watch, keeps doing so.
import fs from "node:fs";
import path from "node:path";
import * as esbuild from "esbuild";
import { noticesFor } from "./lib/notices.mjs";
import { filesIn, ROOT } from "./lib/project.mjs";

const isWatching = process.argv.includes("--watch");
const dist = path.join(ROOT, "dist");
const sources = filesIn("src");

const common = {
  absWorkingDir: ROOT,
  outdir: dist,
  bundle: true,
  minify: !isWatching,
  sourcemap: "linked",
  logLevel: isWatching ? "info" : "warning",
};

/** `entry/NAME.ts` becomes dist/NAME.js. */
const programs = {
  ...common,
  entryPoints: sources.filter((file) => /\/entry\/[^/]+\.ts$/.test(file)),
  entryNames: "[name]",
  platform: "node",
  target: "node20",
  // Some packages' CommonJS builds hide their `require` calls from a bundler.
  mainFields: ["module", "main"],
  external: ["vscode", "koffi"],
};

/** `NAME/webview/main.ts` becomes dist/NAME.js, for a browser. */
const webviews = {
  ...common,
  entryPoints: sources
    .filter((file) => file.endsWith("/webview/main.ts"))
    .map((file) => ({ in: file, out: file.split("/").at(-3) })),
  platform: "browser",
  target: "chrome120",
};

fs.rmSync(dist, { recursive: true, force: true });
fs.mkdirSync(dist);
for (const script of sources.filter((file) => file.endsWith(".sh"))) {
  fs.copyFileSync(path.join(ROOT, script), path.join(dist, path.basename(script)));
}

const bundled = [];
for (const options of [programs, webviews]) {
  if (isWatching) await (await esbuild.context(options)).watch();
  else bundled.push(...Object.keys((await esbuild.build({ ...options, metafile: true })).metafile.inputs));
}
fs.writeFileSync(path.join(dist, "THIRD-PARTY-NOTICES.txt"), noticesFor(bundled));
