// Which processes the view shows, and under which parent.
import type { Capability } from "../../model/capability";
import { displayName } from "../../native/proc/processes";
import type { Status } from "../../native/proc/status";
import { userName } from "../../native/users";

export interface Filter {
  /** Each word must be part of the name or the user, or be the pid. */
  readonly text?: string | undefined;
  /** A capability that the process must be permitted, or any at all. */
  readonly holds?: Capability | "any" | undefined;
}

export interface Display {
  readonly layout: "hierarchy" | "list";
  readonly showKernelThreads: boolean;
  readonly filter: Filter;
}

/** The key of the top level in `children`. */
export const TOP = 0;

export interface Arrangement {
  readonly children: ReadonlyMap<number, readonly Status[]>;
  /** The pids that pass the filter. A hierarchy also shows their ancestors. */
  readonly matches: ReadonlySet<number>;
}

/** The kernel cuts a process's name to this length. */
const LONGEST_NAME = 15;

export function arrange(processes: readonly Status[], display: Display, users: Map<number, string>): Arrangement {
  const { layout, showKernelThreads, filter } = display;
  const candidates = processes.filter(({ isKernelThread }) => showKernelThreads || !isKernelThread);
  const matches = new Set(candidates.filter(matcher(filter, users)).map(({ pid }) => pid));
  const parents = layout === "hierarchy" ? parentsOf(candidates) : new Map<number, number>();

  const shown = new Set<number>();
  for (let pid of matches) {
    for (; pid !== TOP && !shown.has(pid); pid = parents.get(pid) ?? TOP) shown.add(pid);
  }

  const children = new Map<number, Status[]>();
  for (const process of candidates) {
    if (!shown.has(process.pid)) continue;
    const parent = parents.get(process.pid) ?? TOP;
    const siblings = children.get(parent);
    if (siblings) siblings.push(process);
    else children.set(parent, [process]);
  }
  return { children, matches };
}

function matcher({ text = "", holds }: Filter, users: Map<number, string>): (process: Status) => boolean {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  const hasWord = (process: Status, word: string): boolean => {
    const name = displayName(process).toLowerCase();
    return (
      name.includes(word) ||
      (name.length === LONGEST_NAME && word.startsWith(name)) ||
      word === String(process.pid) ||
      userName(process.uid.effective, users).toLowerCase().includes(word)
    );
  };

  return (process) => {
    const { permitted } = process.sets;
    const isHeld = holds === undefined || (holds === "any" ? !permitted.isEmpty : permitted.has(holds));
    return isHeld && words.every((word) => hasWord(process, word));
  };
}

/** A process whose parent is hidden or gone goes to the top. So does one that closes a loop, as reused pids can. */
function parentsOf(processes: readonly Status[]): Map<number, number> {
  const ppids = new Map(processes.map(({ pid, ppid }) => [pid, ppid]));
  const parents = new Map<number, number>();
  const firstWalk = new Map<number, number>();
  for (const { pid: start } of processes) {
    for (let pid = start; pid !== TOP && !firstWalk.has(pid); pid = parents.get(pid) ?? TOP) {
      firstWalk.set(pid, start);
      const ppid = ppids.get(pid) ?? TOP;
      if (ppids.has(ppid) && firstWalk.get(ppid) !== start) parents.set(pid, ppid);
    }
  }
  return parents;
}
