// Runs inside the real extension host, in a crowded pid namespace. Each measurement gets a host of its own.
import { spawn } from "node:child_process";
import { setTimeout } from "node:timers/promises";
import v8 from "node:v8";
import * as vscode from "vscode";
import { finish, print } from "../test/support/host-report";
import { command, cpuTime, longestStall, median, race, repeat, time } from "./timing";

const execute = vscode.commands.executeCommand;
const refresh = () => execute("capscope.processes.refresh");
const open = () => execute("capscope.processes.focus").then(refresh);

/** What is resident: in `all`, and less V8's young generation, which is mostly room for garbage. */
function megabytes() {
  const young = v8.getHeapSpaceStatistics().find(({ space_name }) => space_name === "new_space").physical_space_size;
  const all = process.memoryUsage.rss();
  return { all: all / 1e6, lessYoung: (all - young) / 1e6 };
}

/** Lets the editor draw what a refresh found. */
const pause = () => setTimeout(300);

/** Gives the least that the host holds in 45 idle seconds. V8 takes about 20 to give back what starting up used. */
async function prepare() {
  await vscode.extensions.getExtension("capscope.capscope").activate();
  await vscode.workspace.getConfiguration("capscope.processes").update("refreshSeconds", 0);
  // The worst case: orphans come and go on the second page of pid 1's children, so each refresh redraws every open row.
  spawn("sh", ["-c", "while sleep 0.1; do (sleep 1 &); done"], { stdio: "ignore" });
  await execute("capscope.processes.showMore", 1);
  const readings = await repeat(45, () => setTimeout(1000).then(megabytes));
  return readings.toSorted((a, b) => a.all - b.all)[0];
}

const MEASUREMENTS = {
  async speed() {
    await prepare();
    let opening;
    const openingStall = await longestStall(async () => {
      opening = await time(open);
      await setTimeout(3000);
    });
    const [ours, , pscap] = await race([refresh, pause, command("pscap", "-a")]);
    const cpu = median(await repeat(11, () => cpuTime(refresh).finally(pause)));
    const refreshStalls = await repeat(11, () => longestStall(() => refresh().then(pause)));
    const scan = () => execute("capscope.files.scanFolder", vscode.Uri.file("/usr"));
    const scanStalls = await repeat(5, () => longestStall(scan));
    return { ours, pscap, cpu, opening, openingStall, refreshStalls, scanStalls };
  },

  /** The memory before the view opens, and after each refresh: at the view's own pace, and then with no pause. */
  async memory(refreshes) {
    const base = await prepare();
    const { defaultValue } = vscode.workspace.getConfiguration("capscope.processes").inspect("refreshSeconds");
    const refreshAndLook = () => refresh().then(megabytes);
    await open();
    const paced = await repeat(refreshes, () => setTimeout(defaultValue * 1000).then(refreshAndLook));
    return { base, paced, hurried: await repeat(refreshes, refreshAndLook) };
  },
};

export const run = (name, ...args) =>
  MEASUREMENTS[name](...args).then(finish, (error) => {
    print(error);
    finish(null);
  });
