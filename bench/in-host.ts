// Runs inside the real extension host, in a crowded pid namespace.
import { spawn } from "node:child_process";
import { setTimeout } from "node:timers/promises";
import v8 from "node:v8";
import vm from "node:vm";
import * as vscode from "vscode";
import { finish, print } from "../test/support/host-report";
import { command, longestStall, race } from "./timing";

const execute = vscode.commands.executeCommand;
const refresh = () => execute("capscope.processes.refresh");
const refreshEvery = (seconds) =>
  vscode.workspace.getConfiguration("capscope.processes").update("refreshSeconds", seconds);

v8.setFlagsFromString("--expose-gc");
const collectGarbage = vm.runInNewContext("gc");

/** In megabytes. */
function memory() {
  collectGarbage();
  const { heapUsed, external, rss } = process.memoryUsage();
  return { live: (heapUsed + external) / 1e6, resident: rss / 1e6 };
}

/** Lets the editor draw what a refresh found. */
const pause = () => setTimeout(300);

/** With no `refreshes` to watch memory over, it only times one. */
async function measure(refreshes) {
  await vscode.extensions.getExtension("capscope.capscope").activate();
  await refreshEvery(0);
  // Lets the editor's own start-up end.
  await setTimeout(8000);
  // So that every refresh finds a process started and another ended, and has to redraw.
  spawn("sh", ["-c", "while sleep 0.1; do :; done"], { stdio: "ignore" });
  const before = memory();
  await execute("capscope.processes.focus");
  await setTimeout(3000);

  const [ours, , pscap] = await race([refresh, pause, command("pscap", "-a")]);
  if (!refreshes) return { ours, pscap };

  const refreshStalls = [];
  while (refreshStalls.length < 11) refreshStalls.push(await longestStall(() => refresh().then(pause)));

  const added = [];
  for (const count of [refreshes / 10, refreshes * 0.9]) {
    for (let done = 0; done < count; done++) await refresh();
    const { live, resident } = memory();
    added.push({ live: live - before.live, resident: resident - before.resident });
  }

  const scanStalls = [];
  for (let round = 0; round < 5; round++) {
    scanStalls.push(await longestStall(() => execute("capscope.files.scanFolder", vscode.Uri.file("/usr"))));
  }
  return { ours, pscap, refreshStalls, scanStalls, added };
}

export const run = (refreshes) =>
  measure(refreshes).then(finish, (error) => {
    print(error);
    finish(null);
  });
