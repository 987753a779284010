import type * as vscode from "vscode";
import type { Syscalls } from "../../native/helper/protocol";
import type { LaunchOptions } from "../../native/launch-options";
import { launcherArguments } from "../run/launcher";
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

  return {
    ...config,
    runtimeExecutable: "/bin/sh",
    runtimeArgs: launcherArguments(options, lacking.length > 0, runtime),
    // The password prompt needs a terminal.
    ...(lacking.length > 0 && { console: "integratedTerminal", internalConsoleOptions: "neverOpen" }),
  };
}
