// Runs code inside the extension host of a VS Code server that has the checkout as its extension.
import fs from "node:fs";
import { buildSync } from "esbuild";
import { EDITORS, installServer } from "../../scripts/lib/server-install.mjs";
import { startServer } from "../../scripts/lib/server.mjs";
import { launchBrowser } from "./browser";
import { eventually, makeFolder, removeFolder, ROOT } from "./machine";

/** Bundles a module that exports `run()`, and gives its path. */
export function bundleForHost(name, contents) {
  const outfile = `${ROOT}/out/test/${name}.js`;
  const external = ["vscode", "mocha"];
  buildSync({
    stdin: { contents, resolveDir: ROOT },
    outfile,
    bundle: true,
    platform: "node",
    external,
    mainFields: ["module", "main"],
  });
  return outfile;
}

/** Gives what the module passed to `finish`, of host-report.ts, and prints what it passed to `print`. */
export async function runInHost(
  module,
  { editor = EDITORS.current, extension = ROOT, prefix = [], timeoutMs = 300_000 } = {},
) {
  const data = makeFolder();
  const [workspace, report] = [`${data}/project`, `${data}/report`];
  fs.mkdirSync(workspace);
  fs.writeFileSync(report, "");
  // To find ports, the editor reads every process from inside the extension host, which a benchmark would take for us.
  fs.mkdirSync(`${data}/data/Machine`, { recursive: true });
  fs.writeFileSync(`${data}/data/Machine/settings.json`, JSON.stringify({ "remote.autoForwardPortsSource": "output" }));
  const args = ["--disable-workspace-trust", "--enable-smoke-test-driver"];
  const env = { ...process.env, CAPSCOPE_REPORT: report };
  const running = await startServer({ server: installServer(editor), data, prefix, args, env });
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage({ permissions: ["clipboard-read", "clipboard-write"] });
    const payload = { extensionDevelopmentPath: extension, extensionTestsPath: module };
    await page.goto(running.url({ folder: workspace, payload }));
    return await eventually(() => JSON.parse(fs.readFileSync(`${report}.outcome`, "utf8")).outcome, timeoutMs);
  } finally {
    process.stdout.write(fs.readFileSync(report));
    await browser.close();
    await running.stop();
    removeFolder(data);
  }
}
