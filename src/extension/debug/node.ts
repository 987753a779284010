import type * as vscode from "vscode";
import type { Job } from "../../native/action/protocol";
import type { Syscalls } from "../../native/helper/protocol";
import type { LaunchOptions } from "../../native/launch-options";
import { distFile } from "../../native/programs";
import { chosenElevator } from "../shared/actions";
import { confirmLaunch } from "../run/launch";

type NodeConfiguration = vscode.DebugConfiguration & {
  runtimeExecutable?: string | null;
  runtimeArgs?: string[];
  program?: string;
};

/** Puts our launcher before Node. The debugger attaches through the environment, which reaches Node unchanged. */
export async function wrapNode(
  config: NodeConfiguration,
  options: LaunchOptions,
  sys: Syscalls,
): Promise<NodeConfiguration> {
  const runtime = [config.runtimeExecutable ?? "node", ...(config.runtimeArgs ?? [])];
  const args = [config.args as unknown].flat().filter((arg) => typeof arg === "string");
  const { lacking } = await confirmLaunch(
    options,
    [...runtime, ...(config.program ? [config.program] : []), ...args],
    sys,
  );

  const job: Job = { kind: "options", options, elevator: chosenElevator(), isConfirmed: lacking.length > 0 };
  return {
    ...config,
    runtimeExecutable: "/bin/sh",
    runtimeArgs: [distFile("enter.sh"), process.execPath, distFile("terminal.js"), JSON.stringify(job), ...runtime],
    // The password prompt needs a terminal.
    ...(lacking.length > 0 && { console: "integratedTerminal", internalConsoleOptions: "neverOpen" }),
  };
}
