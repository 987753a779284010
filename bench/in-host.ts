// Runs inside the real extension host, in a crowded pid namespace.
import { spawn } from "node:child_process";
import { setTimeout } from "node:timers/promises";
import v8 from "node:v8";
import vm from "node:vm";
import * as vscode from "vscode";
import { finish, print } from "../test/support/host-report";
import { command, cpuTime, longestStall, median, race, time } from "./timing";

const execute = vscode.commands.executeCommand;
const refresh = () => execute("capscope.processes.refresh");
const refreshEvery = (seconds) =>
  vscode.workspace.getConfiguration("capscope.processes").update("refreshSeconds", seconds);

const residentMegabytes = () => process.memoryUsage.rss() / 1e6;

/** The least that the host holds over half a minute of forced collections. No other reading forces one. */
async function settledMegabytes() {
  v8.setFlagsFromString("--expose-gc");
  const collectGarbage = vm.runInNewContext("gc");
  const readings = [];
  while (readings.length < 30) {
    collectGarbage();
    await setTimeout(1000);
    readings.push(residentMegabytes());
  }
  return Math.min(...readings);
}

/** Lets the editor draw what a refresh found. */
const pause = () => setTimeout(300);

/** With no `refreshes` to watch memory over, it only times one. */
async function measure(refreshes) {
  await vscode.extensions.getExtension("capscope.capscope").activate();
  await refreshEvery(0);
  const before = await settledMegabytes();
  // So that a refresh finds a process started and another ended, and has to redraw.
  spawn("sh", ["-c", "while sleep 0.05; do :; done"], { stdio: "ignore" });
  let opening;
  const open = async () => {
    opening = await time(() => execute("capscope.processes.focus").then(refresh));
    await setTimeout(3000);
  };
  const openingStall = await longestStall(open);

  const [ours, , pscap] = await race([refresh, pause, command("pscap", "-a")]);
  const cpuTimes = [];
  while (cpuTimes.length < 11) cpuTimes.push(await cpuTime(refresh).finally(pause));
  const cpu = median(cpuTimes);
  if (!refreshes) return { cpu };

  const refreshStalls = [];
  while (refreshStalls.length < 11) refreshStalls.push(await longestStall(() => refresh().then(pause)));

  const resident = [];
  for (const count of [refreshes / 10, refreshes * 0.9]) {
    for (let done = 0; done < count; done++) await refresh();
    resident.push(residentMegabytes());
  }
  // V8 may keep start-up's memory for a long time, so the lower of two looks without the view is the base.
  await execute("workbench.view.explorer");
  const base = Math.min(before, await settledMegabytes());
  const added = resident.map((megabytes) => megabytes - base);

  // The two views open together, and that has been measured.
  await execute("capscope.files.focus");
  await setTimeout(5000);
  const scanStalls = [];
  for (let round = 0; round < 5; round++) {
    scanStalls.push(await longestStall(() => execute("capscope.files.scanFolder", vscode.Uri.file("/usr"))));
  }
  return { ours, pscap, cpu, opening, openingStall, refreshStalls, scanStalls, added };
}

export const run = (refreshes) =>
  measure(refreshes).then(finish, (error) => {
    print(error);
    finish(null);
  });
