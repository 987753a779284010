// `"capscope": { "caps": [...] }` in a launch configuration.
import * as vscode from "vscode";
import { CapscopeError } from "../../model/errors";
import { check } from "../../native/check";
import type { Syscalls } from "../../native/helper/protocol";
import { isLinux } from "../../native/host";
import { LaunchOptionsSchema } from "../../native/launch-options";
import { reportingErrors, requireTrust } from "../shared/commands";
import { GdbWrapper } from "./gdb";
import { wrapNode } from "./node";
import { warnIfSuppressed } from "./suppressed";

type Configuration = vscode.DebugConfiguration & { capscope?: unknown; program?: string };

export function register(sys: Syscalls): vscode.Disposable {
  const gdb = new GdbWrapper(sys);

  // The key is removed, since the editor resolves a configuration again whenever a debugger renames its type.
  async function wrap({ capscope, ...config }: Configuration): Promise<vscode.DebugConfiguration> {
    requireTrust();
    const options = check(LaunchOptionsSchema, capscope, `"capscope" in the launch configuration`);
    const debuggerName = supportedDebugger(config);
    if (!debuggerName) throw unsupported(config);
    if (options.user !== undefined)
      throw new CapscopeError("unsupported", 'A debuggee runs as you: remove "user" from "capscope".');
    return debuggerName === "node" ? wrapNode(config, options, sys) : gdb.wrap(config, options);
  }

  return vscode.Disposable.from(
    gdb,
    vscode.debug.registerDebugConfigurationProvider("*", {
      resolveDebugConfigurationWithSubstitutedVariables(folder, config: Configuration) {
        if (config.capscope !== undefined) return reportingErrors(() => wrap(config));

        const { request, program, noDebug } = config;
        const debuggerName = supportedDebugger(config);
        if (isLinux && request === "launch" && !noDebug && debuggerName !== "node" && program) {
          void warnIfSuppressed(program, folder?.uri.fsPath ?? "/", debuggerName === "gdb", sys);
        }
        return config;
      },
    }),
  );
}

export function supportedDebugger(config: vscode.DebugConfiguration): "node" | "gdb" | undefined {
  if (config.request !== "launch") return undefined;
  if (config.type === "node" || config.type === "pwa-node") return "node";
  const isLocalGdb = (config.MIMode ?? "gdb") === "gdb" && !config.pipeTransport && !config.miDebuggerServerAddress;
  return config.type === "cppdbg" && isLocalGdb ? "gdb" : undefined;
}

const unsupported = ({ type, request }: vscode.DebugConfiguration): CapscopeError =>
  new CapscopeError(
    "unsupported",
    `"capscope" works where the Node debugger or a local gdb (cppdbg) launches the program, and not for this ` +
      `"${request}" of "${type}". Start a debug server with "Run with Capabilities…" and attach to it.`,
  );
