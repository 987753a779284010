// The `capscope` task type.
import * as v from "valibot";
import * as vscode from "vscode";
import type { Job } from "../../native/action/protocol";
import { check } from "../../native/check";
import { LaunchOptionsSchema } from "../../native/launch-options";
import { distFile } from "../../native/programs";
import { chosenElevator } from "../shared/actions";
import { requireTrust } from "../shared/commands";

const DefinitionSchema = v.object({
  ...LaunchOptionsSchema.entries,
  program: v.string(),
  args: v.optional(v.array(v.string()), []),
});

/**
 * The editor resolves tasks when it lists them, and can start one when a folder opens. So nothing is asked here:
 * the task's own terminal asks before it elevates. The editor expands `${…}` in the arguments as it starts the task.
 */
export function resolveTask({ definition, scope, name, problemMatchers }: vscode.Task): vscode.Task {
  requireTrust();
  const { program, args, ...options } = check(DefinitionSchema, definition, `The task "${name}"`);
  const job: Job = { kind: "options", options, elevator: chosenElevator(), isConfirmed: false };
  const words = [
    distFile("enter.sh"),
    process.execPath,
    distFile("terminal.js"),
    JSON.stringify(job),
    program,
    ...args,
  ];
  const execution = new vscode.ProcessExecution("/bin/sh", words);
  const task = new vscode.Task(
    definition,
    scope ?? vscode.TaskScope.Workspace,
    name,
    "capscope",
    execution,
    problemMatchers,
  );
  task.presentationOptions = { echo: false, focus: true };
  return task;
}
