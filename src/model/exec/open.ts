// The first half of execve: from a path to the binary that will run.
import { type Caller, isInGroup, isOwnerMapped } from "./caller";
import { type ExecFile, type Inode, isMissing, type Lookup } from "./file";
import type { Refusal } from "./finding";

/** How many scripts may lead to a binary. */
export const MOST_SCRIPTS = 5;

export interface Opened {
  /** From the one that was named to the one whose interpreter is the binary. */
  readonly scripts: readonly ExecFile[];
  readonly binary: ExecFile;
}

/** exec_binprm() */
export function openProgram(caller: Caller, named: Lookup): Opened | Refusal {
  const scripts: ExecFile[] = [];
  for (let next = named; ;) {
    const file = openForExec(caller, next, scripts.at(-1));
    if ("errno" in file) return file;
    if (scripts.length > MOST_SCRIPTS) return { errno: "ELOOP", code: "too-many-scripts", path: named.path };

    const { format, path } = file;
    if (format.kind === "binary") {
      const loader = format.loader && openForExec(caller, format.loader, file);
      return loader && "errno" in loader ? loader : { scripts, binary: file };
    }
    if (format.kind !== "script") return { errno: "ENOEXEC", code: "unknown-format", path };
    scripts.push(file);
    next = format.interpreter;
  }
}

/** do_open_execat() */
function openForExec(caller: Caller, file: Lookup, neededBy?: ExecFile): ExecFile | Refusal {
  const { path } = file;
  const closed = file.folders.find((folder) => !maySearch(caller, folder));
  if (closed) return { errno: "EACCES", code: "folder-closed", path, detail: closed.path };
  if (isMissing(file)) return { errno: file.errno, code: "not-found", path, detail: neededBy?.path };
  if (file.format.kind === "special") return { errno: "EACCES", code: "not-a-file", path };
  if (file.mount.noexec) return { errno: "EACCES", code: "noexec", path, detail: file.mount.name };
  if (!mayExecute(caller, file)) return { errno: "EACCES", code: "not-executable", path, detail: modeOf(file) };
  return file;
}

// generic_permission()
const maySearch = (caller: Caller, folder: Inode): boolean =>
  hasExecuteBit(caller, folder) ||
  overrides(caller, folder, "DAC_READ_SEARCH") ||
  overrides(caller, folder, "DAC_OVERRIDE");

const mayExecute = (caller: Caller, file: Inode): boolean =>
  hasExecuteBit(caller, file) || ((file.mode & 0o111) !== 0 && overrides(caller, file, "DAC_OVERRIDE"));

function hasExecuteBit(caller: Caller, { mode, uid, gid }: Inode): boolean {
  const bit = uid === caller.uid.filesystem ? 0o100 : isInGroup(caller, gid) ? 0o010 : 0o001;
  return (mode & bit) !== 0;
}

/** capable_wrt_inode_uidgid() */
const overrides = (caller: Caller, inode: Inode, capability: string): boolean =>
  caller.sets.effective.has(capability) && isOwnerMapped(caller, inode);

const modeOf = ({ mode, uid, gid }: Inode): string => `mode ${mode.toString(8).padStart(3, "0")}, owner ${uid}:${gid}`;
