// The list of processes, once or again and again, read in slices that leave the event loop its turns.
import { readdir } from "node:fs/promises";
import { setImmediate } from "node:timers/promises";
import { everyStatus, pidsAmong } from "./processes";
import { rereadStatus, type Status } from "./status";

export interface ProcessList {
  /** In the order of their pids. */
  readonly processes: readonly Status[];
  /** How many are listed in /proc but closed to us. */
  readonly unreadable: number;
}

/** How many are read, in about 3 ms, before the event loop gets a turn. */
const PER_TURN = 128;

/** Whatever is as it was in `earlier` is the very same object: a process, or the whole array. */
export async function listProcesses(earlier: readonly Status[] = []): Promise<ProcessList> {
  // Another thread lists /proc, which is a tenth of the work. Meanwhile this one reads the processes that it knows.
  const [pids, known] = await Promise.all([readdir("/proc").then(pidsAmong), rereadAll(earlier)]);
  const processes: Status[] = [];
  let unreadable = 0;
  for (const status of everyStatus(pids, known)) {
    if (status) processes.push(status);
    else unreadable++;
    if ((processes.length + unreadable) % PER_TURN === 0) await setImmediate();
  }
  const isSame = processes.length === earlier.length && processes.every((status, index) => status === earlier[index]);
  return { processes: isSame ? earlier : processes, unreadable };
}

async function rereadAll(earlier: readonly Status[]): Promise<Status[]> {
  const statuses: Status[] = [];
  let count = 0;
  for (const status of earlier) {
    try {
      statuses.push(rereadStatus(status));
    } catch {
      // It is no longer known. If it is still listed, `everyStatus` finds out what is wrong.
    }
    if (++count % PER_TURN === 0) await setImmediate();
  }
  return statuses;
}

/** Lists them one reading at a time, each against the last. Once it has failed, every `take` rejects. */
export class Census {
  private latest: Promise<ProcessList> = Promise.resolve({ processes: [], unreadable: 0 });
  private waiting: Promise<ProcessList> | undefined;

  /** The reading begins after the call. Calls that wait for the same one share it. */
  take(): Promise<ProcessList> {
    this.waiting ??= this.latest = this.latest.then(({ processes }) => {
      this.waiting = undefined;
      return listProcesses(processes);
    });
    return this.waiting;
  }
}
