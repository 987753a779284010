import { readdirSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { CapscopeError } from "../../model/errors";
import { valueOf } from "../../model/reading";
import { counted } from "../../model/summary";
import { errnoOf, tryReading } from "../errno";
import { splitAtNul } from "../os-string";
import { readPseudoFile } from "../pseudo-file";
import { mountOf } from "./mounts";
import { readStatus, readStatusIn, type Status } from "./status";

/** The pids among the entries of /proc, in order. Any other name becomes 0. */
export const pidsAmong = (entries: readonly string[]): Int32Array => new Int32Array(entries.map(Number)).sort();

/**
 * In the order of their pids, as those already `known` must be, which are not read again. Undefined stands for one that
 * is listed in /proc but closed to us.
 */
export function* everyStatus(
  pids = pidsAmong(readdirSync("/proc")),
  known: readonly Status[] = [],
): Generator<Status | undefined> {
  let at = 0;
  for (const pid of pids) {
    if (pid === 0) continue;
    while ((known[at]?.pid ?? pid) < pid) at++;
    try {
      yield known[at]?.pid === pid ? known[at] : readStatusIn(`/proc/${pid}`);
    } catch (error) {
      if (!hasVanished(error)) yield undefined;
    }
  }
}

const hasVanished = (error: unknown): boolean => ["ENOENT", "ESRCH"].includes(errnoOf(error) ?? "");

/** Whether /proc is mounted with `hidepid` and we are not exempt, so that other users' processes are missing. */
export const areOthersHidden = (): boolean =>
  (mountOf("/proc")?.options.some((option) => /^hidepid=(?!0|off)/.test(option)) ?? false) &&
  !readStatus("self").sets.effective.has("SYS_PTRACE");

/** A sentence on the processes that a list lacks, if it lacks any. */
export function describeGaps(unreadable: number): string | undefined {
  if (unreadable > 0) return `${counted(unreadable, "process", "processes")} could not be read.`;
  return areOthersHidden() ? "Other users' processes are hidden: /proc is mounted with hidepid." : undefined;
}

/** One process. Its pid alone may come to mean another. */
export interface ProcessRef {
  readonly pid: number;
  /** In clock ticks since boot. */
  readonly startTime: number;
}

/** Undefined if there is no such process. */
export function refOf(pid: number): ProcessRef | undefined {
  const stat = readPseudoFile(`/proc/${pid}/stat`);
  // The name, field 2, may hold spaces and brackets; the start time is field 22.
  const startTime = stat?.slice(stat.lastIndexOf(")") + 2).split(" ")[22 - 3];
  return startTime === undefined ? undefined : { pid, startTime: Number(startTime) };
}

/** Throws if there is no such process. */
export function requireProcess(pid: number): ProcessRef {
  const ref = refOf(pid);
  if (!ref) throw new CapscopeError("not-found", `There is no process ${pid}, or it is hidden from you.`);
  return ref;
}

/** Throws unless the pid still means this process. */
export function checkAlive({ pid, startTime }: ProcessRef): void {
  if (refOf(pid)?.startTime !== startTime) throw new CapscopeError("changed", `Process ${pid} has ended.`);
}

/** Empty for kernel threads and zombies. Throws what `node:fs` throws. */
export const readCommandLine = (pid: number | "self"): string[] => splitAtNul(readFileSync(`/proc/${pid}/cmdline`));

/** A process's name for people. Node calls its main thread "MainThread", which would be most of an editor's host. */
export function displayName({ pid, name }: Status): string {
  if (name !== "MainThread") return name;
  return basename(valueOf(tryReading(() => readCommandLine(pid)))?.[0] ?? name);
}
