// /proc/PID/status
import { closeSync, openSync, readSync } from "node:fs";
import { CapSet } from "../../model/cap-set";
import type { FiveSets } from "../../model/cap-state";
import { CapscopeError } from "../../model/errors";
import { orFail } from "../errno";
import { fromOsBytes } from "../os-string";

export interface Ids {
  readonly real: number;
  readonly effective: number;
  readonly saved: number;
  readonly filesystem: number;
}

export interface Status {
  /** For a thread, its own id. */
  readonly pid: number;
  readonly ppid: number;
  readonly name: string;
  readonly uid: Ids;
  readonly gid: Ids;
  readonly groups: readonly number[];
  readonly sets: FiveSets;
  /** Undefined before Linux 4.10, which does not show it. */
  readonly noNewPrivs: boolean | undefined;
  readonly seccomp: "off" | "strict" | "filter";
  /** 0 when nothing traces it. */
  readonly tracerPid: number;
  readonly threads: number;
  readonly isZombie: boolean;
  readonly isKernelThread: boolean;
}

let buffer = Buffer.allocUnsafeSlow(4096);

/** Reads the status file in a folder such as `/proc/1` or `/proc/1/task/2`. Throws what `node:fs` throws. */
export function readStatusIn(folder: string): Status {
  const fd = openSync(`${folder}/status`, "r");
  try {
    // One read gives the whole file if the buffer holds it; only a long list of groups does not fit.
    for (;;) {
      const length = readSync(fd, buffer, 0, buffer.length, 0);
      if (length < buffer.length) return parseStatus(buffer.subarray(0, length));
      buffer = Buffer.allocUnsafeSlow(buffer.length * 4);
    }
  } finally {
    closeSync(fd);
  }
}

export const readStatus = (pid: number | "self" | "thread-self"): Status =>
  orFail(`Cannot read process ${pid}`, () => readStatusIn(`/proc/${pid}`));

export function parseStatus(bytes: Buffer): Status {
  const text = bytes.toString("latin1");
  // Fields are asked for in the kernel's order, so each search starts where the last one ended.
  let cursor = text.indexOf("\n");
  const nameEnd = cursor;
  const optional = (label: string): string | undefined => {
    const at = text.indexOf(label, cursor);
    if (at < 0) return undefined;
    const end = text.indexOf("\n", at + label.length);
    cursor = end < 0 ? text.length : end;
    return text.slice(at + label.length, cursor);
  };
  const field = (label: string): string => optional(label) ?? malformed(`has no ${label.trim()} line`);
  if (!text.startsWith("Name:\t")) malformed("does not start with a name");

  const isZombie = /^[ZX]/.test(field("\nState:\t"));
  const pid = integer(field("\nPid:\t"));
  const ppid = integer(field("\nPPid:\t"));
  const tracerPid = integer(field("\nTracerPid:\t"));
  const uid = idsOf(field("\nUid:\t"));
  const gid = idsOf(field("\nGid:\t"));
  const groups = groupsOf(field("\nGroups:\t"));
  // Older kernels have no Kthread line; there, only kernel threads and zombies have no memory.
  const kthread = optional("\nKthread:\t");
  const isKernelThread = kthread === undefined ? !isZombie && optional("\nVmSize:") === undefined : kthread === "1";
  const threads = integer(field("\nThreads:\t"));
  const inheritable = setOf(field("\nCapInh:\t"));
  const permitted = setOf(field("\nCapPrm:\t"));
  const effective = setOf(field("\nCapEff:\t"));
  const bounding = setOf(field("\nCapBnd:\t"));
  const ambient = setOf(optional("\nCapAmb:\t") ?? "0");
  const noNewPrivs = optional("\nNoNewPrivs:\t");
  const seccomp = SECCOMP_MODES[Number(optional("\nSeccomp:\t"))] ?? "off";

  return {
    pid,
    ppid,
    name: unescapeName(fromOsBytes(bytes, "Name:\t".length, nameEnd)),
    uid,
    gid,
    groups,
    sets: { effective, permitted, inheritable, bounding, ambient },
    noNewPrivs: noNewPrivs === undefined ? undefined : noNewPrivs === "1",
    seccomp,
    tracerPid,
    threads,
    isZombie,
    isKernelThread,
  };
}

const SECCOMP_MODES = ["off", "strict", "filter"] as const;

function malformed(problem: string): never {
  throw new CapscopeError("system", `A status file in /proc ${problem}.`);
}

function integer(text = ""): number {
  const number = parseInt(text, 10);
  return Number.isNaN(number) ? malformed(`has "${text}" where a number belongs`) : number;
}

/** The kernel escapes newlines and backslashes in a name, and nothing else. */
const unescapeName = (name: string): string =>
  name.replace(/\\([n\\])/g, (_, letter) => (letter === "n" ? "\n" : "\\"));

/** Thousands of processes share a handful of values, so each is parsed and stored once. */
function shared<T>(parse: (text: string) => T): (text: string) => T {
  const known = new Map<string, T>();
  return (text) => {
    let value = known.get(text);
    if (value === undefined) {
      if (known.size >= 256) known.clear();
      known.set(text, (value = parse(text)));
    }
    return value;
  };
}

const setOf = shared((hex) => CapSet.fromHex(hex));
const groupsOf = shared((text) => text.match(/\d+/g)?.map(Number) ?? []);
const idsOf = shared((text): Ids => {
  const [real, effective, saved, filesystem] = text.split("\t");
  return { real: integer(real), effective: integer(effective), saved: integer(saved), filesystem: integer(filesystem) };
});
