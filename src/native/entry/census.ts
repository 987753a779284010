// dist/census.js: a worker thread of native/proc/census.ts. On each message it reads its share of the processes, and
// reports those that differ from the last time.
import { readdirSync } from "node:fs";
import { parentPort, workerData } from "node:worker_threads";
import type { CensusReport, Share } from "../proc/census";
import { everyStatus } from "../proc/processes";
import { isSameStatus, type Status } from "../proc/status";

/** The other thread takes in a whole message at once. */
const MOST_PER_REPORT = 500;

const { remainder, threads } = workerData as Share;
const send = (report: CensusReport): void => parentPort?.postMessage(report);
const known = new Map<number, { status: Status; seenInRound: number }>();
let round = 0;

parentPort?.on("message", () => {
  round++;
  const changed: Status[] = [];
  let unreadable = 0;
  for (const status of everyStatus(readdirSync("/proc").filter((name) => Number(name) % threads === remainder))) {
    if (!status) {
      unreadable++;
      continue;
    }
    const earlier = known.get(status.pid);
    if (earlier && isSameStatus(earlier.status, status)) {
      earlier.seenInRound = round;
      continue;
    }
    known.set(status.pid, { status, seenInRound: round });
    if (changed.push(status) === MOST_PER_REPORT) send({ changed: changed.splice(0) });
  }

  const gone: number[] = [];
  for (const { status, seenInRound } of known.values()) if (seenInRound !== round) gone.push(status.pid);
  for (const pid of gone) known.delete(pid);
  send({ changed, end: { gone, unreadable } });
});
