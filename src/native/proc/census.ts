// The list of processes, for whoever wants it again and again. Worker threads read them, and send only what changed.
import { on } from "node:events";
import { readdir } from "node:fs/promises";
import { availableParallelism } from "node:os";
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

/** A thread reads the pids that leave `remainder` when they are divided by `threads`. */
export interface Share {
  readonly remainder: number;
  readonly threads: number;
}

/** Once it has failed or been disposed of, every `take` rejects. */
export class Census {
  private readonly threads: Promise<Counter[]>;
  private readonly known = new Map<number, Status>();
  private latest: Promise<ProcessList> = Promise.resolve({ processes: [], unreadable: 0 });
  private waiting: Promise<ProcessList> | undefined;

  /** With more processes than this, a second thread is worth its memory. */
  constructor(mostForOneThread = 4000) {
    this.threads = readdir("/proc").then(({ length }) => {
      const threads = length > mostForOneThread ? Math.min(2, availableParallelism()) : 1;
      return Array.from({ length: threads }, (_, remainder) => new Counter({ remainder, threads }));
    });
  }

  /** The reading begins after the call. Calls that wait for the same one share it. */
  take(): Promise<ProcessList> {
    this.waiting ??= this.latest = this.latest.then((previous) => {
      this.waiting = undefined;
      return this.count(previous.processes);
    });
    return this.waiting;
  }

  dispose(): void {
    this.threads.then(
      (threads) => threads.forEach((thread) => thread.stop()),
      () => undefined,
    );
  }

  /** Gives the very same array if nothing has changed. */
  private async count(previous: readonly Status[]): Promise<ProcessList> {
    let [changes, unreadable] = [0, 0];
    const hear = ({ changed, end }: CensusReport): void => {
      for (const status of changed) this.known.set(status.pid, Object.assign(status, { sets: revive(status.sets) }));
      for (const pid of end?.gone ?? []) this.known.delete(pid);
      changes += changed.length + (end?.gone.length ?? 0);
      unreadable += end?.unreadable ?? 0;
    };
    await Promise.all((await this.threads).map((thread) => thread.count(hear)));
    return { processes: changes === 0 ? previous : [...this.known.values()].sort((a, b) => a.pid - b.pid), unreadable };
  }
}

/** One life of a thread. */
class Counter {
  private readonly worker: Worker;
  private readonly stopping = new AbortController();
  private readonly reports: AsyncIterator<unknown[]>;

  constructor(workerData: Share) {
    // Reading makes much garbage. In the extension host's own heap, V8 would set some 70 MB aside for it.
    const resourceLimits = { maxYoungGenerationSizeMb: 3 };
    this.worker = new Worker(distFile("census.js"), { workerData, resourceLimits, execArgv: [] });
    // While reports are awaited, they carry the error. Later it is of no interest, but unheard it would be thrown.
    this.worker.on("error", () => undefined);
    this.reports = on(this.worker, "message", { signal: this.stopping.signal });
  }

  async count(hear: (report: CensusReport) => void): Promise<void> {
    this.stopping.signal.throwIfAborted();
    this.worker.postMessage(null);
    for (;;) {
      const [report] = (await this.reports.next()).value as [CensusReport];
      hear(report);
      if (report.end) return;
    }
  }

  stop(): void {
    this.stopping.abort();
    void this.worker.terminate();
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
