// Who an answer is for, and whether capabilities on the program's file would serve.
import { basename } from "node:path";
import { CapSet } from "../../model/cap-set";
import { CapscopeError } from "../../model/errors";
import type { FileCaps } from "../../model/file-caps";
import type { Warning } from "../../model/grant-warnings";
import type { Launch } from "../../model/launch";
import type { TraceReport } from "../../model/trace/report";
import type { Grantee } from "../../model/trace/snippets";
import { planChange } from "../files/change";
import type { Syscalls } from "../helper/protocol";
import type { Surroundings } from "../proc/surroundings";
import { userName } from "../users";
import { findProgram } from "./program-files";

const OBSTACLES: readonly Warning["code"][] = [
  "script",
  "not-a-program",
  "nosuid",
  "origin-libraries",
  "shared-interpreter",
];

/** The attribute with which a program holds this set. */
export const fileCapsFor = (caps: CapSet): FileCaps => ({
  permitted: caps,
  inheritable: CapSet.empty,
  effective: true,
  rootid: null,
});

export async function granteeOf(
  { command: [name = "", ...args], identity }: Pick<Launch, "command" | "identity">,
  report: TraceReport,
  surroundings: Surroundings,
  sys: Syscalls,
): Promise<Grantee> {
  const path = findProgram(name, surroundings);
  if (path === undefined) throw new CapscopeError("not-found", `Cannot find the program ${name}.`);
  const reason = await whyNotOnFile(path, report, sys);
  return {
    caps: report.needed,
    path,
    args,
    identity,
    userName: userName(identity.uid),
    fileObstacle: reason && `File capabilities do not suit ${basename(path)}. ${reason}`,
    wasTraced: report.method !== null,
  };
}

async function whyNotOnFile(path: string, { checks, needed }: TraceReport, sys: Syscalls): Promise<string | undefined> {
  try {
    const { warnings } = await planChange(path, fileCapsFor(needed), sys);
    const warning = warnings.find(({ code }) => OBSTACLES.includes(code));
    if (warning) return warning.message;
  } catch (error) {
    if (error instanceof CapscopeError) return error.message;
    throw error;
  }
  const further = checks.find(({ mattered, afterExec, capability }) => mattered && afterExec && needed.has(capability));
  return (
    further &&
    `The need is that of ${further.process}, a program that it starts, and only ambient capabilities are inherited.`
  );
}
