import * as vscode from "vscode";
import type { Syscalls } from "../../native/helper/protocol";
import type { FileSetter } from "../files/register";
import { command, type Needs } from "../shared/commands";
import { targetProcess } from "../shared/targets";
import type { Tracing } from "./tracing";

export function register(sys: Syscalls, files: FileSetter): vscode.Disposable {
  let loading: Promise<Tracing> | undefined;
  const on = (id: string, needs: Needs, run: (tracing: Tracing, argument: unknown) => unknown): vscode.Disposable =>
    command(id, needs, async (argument) => {
      loading ??= import("./tracing").then(({ Tracing }) => new Tracing(sys));
      await run(await loading, argument);
    });
  const answers = () => import("./answer");

  return vscode.Disposable.from(
    on("capscope.trace", "trust", (tracing, argument) => tracing.trace(argument)),
    on("capscope.traceProcess", "trust", async (tracing, argument) =>
      tracing.trace({ process: await targetProcess(argument, "Trace a Running Process") }),
    ),
    on("capscope.minimize", "trust", (tracing, argument) => tracing.minimize(argument)),
    on("capscope.trace.stop", "linux", (tracing) => tracing.stop()),
    on("capscope.trace.close", "linux", (tracing) => tracing.close()),
    on("capscope.trace.run", "trust", async ({ answer }) => (await answers()).runWith(answer, sys)),
    on("capscope.trace.applyToFile", "trust", async ({ answer }) => (await answers()).applyToFile(answer, files)),
    on("capscope.trace.applyToLaunch", "trust", async ({ answer }) =>
      (await import("./launch-json")).applyToLaunch(answer),
    ),
    on("capscope.trace.copy", "linux", async ({ answer }) => (await answers()).copyAs(answer)),
    { dispose: () => void loading?.then((tracing) => tracing.dispose()) },
  );
}
