// Activation as the editor counts it: loading the code, and calling `activate`.
import fs from "node:fs";
import { openEditor } from "../test/support/editor";
import { bundleForHost, runInHost } from "../test/support/extension-host";
import { eventually, makeFolder, removeFolder, ROOT } from "../test/support/machine";

const TIMED_MAIN = `exports.activate = (context) => {
  const start = performance.now();
  require("./dist/extension.js").activate(context);
  return performance.now() - start;
};`;

const ACTIVATE_LATE = `exports.run = async () => {
  await require("node:timers/promises").setTimeout(6000);
  const time = await require("vscode").extensions.getExtension("capscope.capscope").activate();
  require("./test/support/host-report").finish(time);
};`;

/** In a new extension host, with a copy of the extension that waits to be asked. */
export async function timeIdleActivation() {
  const extension = makeFolder();
  try {
    const manifest = JSON.parse(fs.readFileSync(`${ROOT}/package.json`, "utf8"));
    fs.writeFileSync(
      `${extension}/package.json`,
      JSON.stringify({ ...manifest, main: "main.js", activationEvents: [] }),
    );
    fs.writeFileSync(`${extension}/main.js`, TIMED_MAIN);
    fs.cpSync(`${ROOT}/dist`, `${extension}/dist`, { recursive: true, filter: (file) => !file.endsWith(".map") });
    return await runInHost(bundleForHost("bench-activation", ACTIVATE_LATE), { extension });
  } finally {
    removeFolder(extension);
  }
}

/** As "Show Running Extensions" has it for the installed package, which is activated while the window still loads. */
export async function timeActivationAtStart() {
  const editor = await openEditor();
  try {
    await editor.page.waitForTimeout(6000);
    await editor.command("Developer: Show Running Extensions");
    const row = editor.page.locator(".runtime-extensions-editor .monaco-list-row", { hasText: "Capscope" });
    return await eventually(async () => Number(/Activation: (\d+)ms/.exec(await row.innerText())[1]));
  } finally {
    await editor.close();
  }
}
