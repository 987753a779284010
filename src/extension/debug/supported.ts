import type * as vscode from "vscode";

/** The debugger that a configuration starts, if it is one that we can give capabilities. */
export function supportedDebugger(config: vscode.DebugConfiguration): "node" | "gdb" | undefined {
  if (config.request !== "launch") return undefined;
  if (config.type === "node" || config.type === "pwa-node") return "node";
  const isLocalGdb = (config.MIMode ?? "gdb") === "gdb" && !config.pipeTransport && !config.miDebuggerServerAddress;
  return config.type === "cppdbg" && isLocalGdb ? "gdb" : undefined;
}
