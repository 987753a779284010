// The list of processes, for whoever wants it again and again. A worker thread reads them, and sends only what changed.
import { on } from "node:events";
import { Worker } from "node:worker_threads";
import { CapSet } from "../../model/cap-set";
import { type FiveSets, SET_NAMES } from "../../model/cap-state";
import { distFile } from "../programs";
import type { ProcessList } from "./processes";
import type { Status } from "./status";

export interface CensusReport {
  readonly changed: readonly Status[];
  /** In a round's last report. */
  readonly end?: { readonly gone: readonly number[]; readonly unreadable: number };
}

const THREAD_OPTIONS = {
  execArgv: [],
  // Reading makes much garbage. In the extension host's own heap, V8 would set some 70 MB aside for it.
  resourceLimits: { maxYoungGenerationSizeMb: 3 },
};

/** One life of the thread. Once it has failed or been disposed of, every `take` rejects. */
export class Census {
  private readonly thread = new Worker(distFile("census.js"), THREAD_OPTIONS);
  private readonly stop = new AbortController();
  private readonly reports = on(this.thread, "message", { signal: this.stop.signal });
  private readonly known = new Map<number, Status>();
  private latest: Promise<ProcessList> = Promise.resolve({ processes: [], unreadable: 0 });
  private waiting: Promise<ProcessList> | undefined;

  /** The reading begins after the call. Calls that wait for the same one share it. */
  take(): Promise<ProcessList> {
    return (this.waiting ??= this.latest =
      this.latest.then((previous) => {
        this.waiting = undefined;
        return this.count(previous.processes);
      }));
  }

  dispose(): void {
    this.stop.abort();
    void this.thread.terminate();
  }

  /** Gives the very same array if nothing has changed. */
  private async count(previous: readonly Status[]): Promise<ProcessList> {
    this.stop.signal.throwIfAborted();
    this.thread.postMessage(null);
    for (let changes = 0; ;) {
      const [{ changed, end }] = (await this.reports.next()).value as [CensusReport];
      for (const status of changed) this.known.set(status.pid, Object.assign(status, { sets: revive(status.sets) }));
      changes += changed.length;
      if (!end) continue;

      for (const pid of end.gone) this.known.delete(pid);
      const isSame = changes + end.gone.length === 0;
      const processes = isSame ? previous : [...this.known.values()].sort((a, b) => a.pid - b.pid);
      return { processes, unreadable: end.unreadable };
    }
  }
}

const revived = new WeakMap<FiveSets, FiveSets>();

/** A set arrives without its methods. The processes that shared theirs still do. */
function revive(arrived: FiveSets): FiveSets {
  const sets =
    revived.get(arrived) ??
    (Object.fromEntries(SET_NAMES.map((name) => [name, CapSet.fromMask(arrived[name].mask)])) as FiveSets);
  revived.set(arrived, sets);
  return sets;
}
