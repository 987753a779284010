// `"capscope": { "caps": [...] }` in a launch configuration.
import * as vscode from "vscode";
import { Lazy } from "../../model/lazy";
import type { Syscalls } from "../../native/helper/protocol";

export function register(sys: Syscalls): vscode.Disposable {
  const resolver = new Lazy(async () => new (await import("./resolver")).Resolver(sys));
  return vscode.Disposable.from(
    resolver,
    vscode.debug.registerDebugConfigurationProvider("*", {
      resolveDebugConfigurationWithSubstitutedVariables: async (folder, config) =>
        (await resolver.get()).resolve(config, folder?.uri.fsPath ?? "/"),
    }),
  );
}
