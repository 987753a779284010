// npm start [-- FOLDER]: builds the extension and opens it, on the desktop if there is one and otherwise in a browser.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { findProgram, ROOT } from "./lib/project.mjs";
import { installServer } from "./lib/server-install.mjs";
import { startServer } from "./lib/server.mjs";
import { build, installDependencies } from "./lib/setup.mjs";
import { hostTarget, packageVsix } from "./lib/vsix.mjs";

const folder = path.resolve(process.env.INIT_CWD ?? ".", process.argv[2] ?? path.join(ROOT, "examples"));

installDependencies();
build();

const code = findProgram("code");
if (code)
  process.exit(spawnSync(code, [`--extensionDevelopmentPath=${ROOT}`, folder], { stdio: "inherit" }).status ?? 1);

const server = installServer();
const data = fs.mkdtempSync(path.join(os.tmpdir(), "capscope-start-"));
process.on("exit", () => fs.rmSync(data, { recursive: true, force: true }));

const args = ["--install-extension", packageVsix(hostTarget(), data), "--start-server"];
const running = await startServer({ server, data, args });
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => running.stop());
console.log(
  `\nCapscope is running. Open this address, and press Ctrl+C here to stop:\n\n  ${running.url({ folder })}\n`,
);
await running.exited;
