import * as vscode from "vscode";
import { CapSet } from "../../model/cap-set";
import type { Syscalls } from "../../native/helper/protocol";
import { command, reportingErrors } from "../shared/commands";
import { pathIn, targetProcess } from "../shared/targets";
import { askAndLaunch, type Draft, draftFromProcess } from "./launch";
import { provideProfile } from "./profile";
import { resolveTask } from "./tasks";

export function register(sys: Syscalls): vscode.Disposable {
  let last: Draft = { command: [], caps: CapSet.empty };

  return vscode.Disposable.from(
    command("capscope.run", "trust", async (argument) => {
      const path = pathIn(argument);
      last = await askAndLaunch(path === undefined ? last : { ...last, command: [path] }, sys);
    }),
    command("capscope.changeProcess", "trust", async (argument) => {
      const process = await targetProcess(argument, "Change Capabilities");
      await askAndLaunch(await draftFromProcess(process, sys), sys);
    }),
    vscode.tasks.registerTaskProvider("capscope", {
      provideTasks: () => [],
      resolveTask: (task) => reportingErrors(() => resolveTask(task)),
    }),
    vscode.window.registerTerminalProfileProvider("capscope.shell", {
      provideTerminalProfile: () => reportingErrors(() => provideProfile(sys)),
    }),
  );
}
