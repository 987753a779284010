import * as vscode from "vscode";
import type { Syscalls } from "../../native/helper/protocol";
import { command } from "../shared/commands";
import type { InspectorCommands } from "./commands";

export function register(sys: Syscalls, extension: vscode.Uri): vscode.Disposable {
  let loading: Promise<InspectorCommands> | undefined;
  const load = (): Promise<InspectorCommands> =>
    (loading ??= import("./commands").then(({ InspectorCommands }) => new InspectorCommands(sys, extension)));

  return vscode.Disposable.from(
    command("capscope.inspect", "linux", async (target) => (await load()).inspect(target)),
    command("capscope.explain", "linux", async (target) => (await load()).explain(target)),
    command("capscope.why", "linux", async (target) => (await load()).why(target)),
    command("capscope.doctor", "linux", async () => (await load()).doctor()),
    { dispose: () => void loading?.then((commands) => commands.dispose()) },
  );
}
