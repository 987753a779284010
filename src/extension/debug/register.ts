// `"capscope": { "caps": [...] }` in a launch configuration.
import * as vscode from "vscode";
import type { Syscalls } from "../../native/helper/protocol";
import type { Resolver } from "./resolver";

export function register(sys: Syscalls): vscode.Disposable {
  let loading: Promise<Resolver> | undefined;
  return vscode.Disposable.from(
    vscode.debug.registerDebugConfigurationProvider("*", {
      async resolveDebugConfigurationWithSubstitutedVariables(folder, config) {
        loading ??= import("./resolver").then(({ Resolver }) => new Resolver(sys));
        return (await loading).resolve(config, folder?.uri.fsPath ?? "/");
      },
    }),
    { dispose: () => void loading?.then((resolver) => resolver.dispose()) },
  );
}

export function supportedDebugger(config: vscode.DebugConfiguration): "node" | "gdb" | undefined {
  if (config.request !== "launch") return undefined;
  if (config.type === "node" || config.type === "pwa-node") return "node";
  const isLocalGdb = (config.MIMode ?? "gdb") === "gdb" && !config.pipeTransport && !config.miDebuggerServerAddress;
  return config.type === "cppdbg" && isLocalGdb ? "gdb" : undefined;
}
