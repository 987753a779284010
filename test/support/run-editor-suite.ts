// run-editor-suite.ts server|oldest|desktop: runs test/editor/ inside an extension host.
import fs from "node:fs";
import { buildSync } from "esbuild";
import { filesIn } from "../../scripts/lib/project.mjs";
import { EDITORS, installServer } from "../../scripts/lib/server-install.mjs";
import { startServer } from "../../scripts/lib/server.mjs";
import { launchBrowser } from "./browser";
import { eventually, makeFolder, removeFolder, ROOT } from "./machine";
import { unmet } from "./needs";

const SUITE = `${ROOT}/out/test/editor-suite.js`;

function bundleSuite() {
  const tests = filesIn("test/editor").filter((file) => file.endsWith(".test.ts"));
  const contents = `
    const { runSuite } = require("./test/support/editor-suite");
    exports.run = () => runSuite(() => { ${tests.map((file) => `require("./${file}");`).join(" ")} });`;
  const external = ["vscode", "mocha"];
  buildSync({ stdin: { contents, resolveDir: ROOT }, outfile: SUITE, bundle: true, platform: "node", external });
}

/** The extension host's output does not reach us, so the suite reports through files. */
async function runInServer(editor, folder, workspace) {
  if (unmet("chromium")) {
    console.log("Skipped: the editor tests need chromium.");
    return !process.env.CI;
  }
  const report = `${folder}/report`;
  fs.writeFileSync(report, "");
  const running = await startServer({
    server: installServer(editor),
    data: folder,
    args: ["--disable-workspace-trust", "--enable-smoke-test-driver"],
    env: { ...process.env, CAPSCOPE_REPORT: report },
  });
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage({ permissions: ["clipboard-read", "clipboard-write"] });
    await page.goto(
      running.url({ folder: workspace, payload: { extensionDevelopmentPath: ROOT, extensionTestsPath: SUITE } }),
    );
    return (await eventually(() => fs.readFileSync(`${report}.outcome`, "utf8"), 300_000)) === "passed";
  } finally {
    console.log(fs.readFileSync(report, "utf8"));
    await browser.close();
    await running.stop();
  }
}

async function runOnDesktop(folder, workspace) {
  const { runTests } = await import("@vscode/test-electron");
  const launchArgs = [workspace, "--disable-extensions", "--disable-workspace-trust", `--user-data-dir=${folder}/data`];
  return (await runTests({ extensionDevelopmentPath: ROOT, extensionTestsPath: SUITE, launchArgs })) === 0;
}

async function main(where) {
  bundleSuite();
  const folder = makeFolder();
  const workspace = `${folder}/project`;
  fs.mkdirSync(workspace);
  try {
    const editor = where === "oldest" ? EDITORS.oldest : EDITORS.current;
    const hasPassed = await (where === "desktop"
      ? runOnDesktop(folder, workspace)
      : runInServer(editor, folder, workspace));
    process.exitCode = hasPassed ? 0 : 1;
  } finally {
    removeFolder(folder);
  }
}

void main(process.argv[2]);
