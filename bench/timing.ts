import { spawnSync } from "node:child_process";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout } from "node:timers/promises";

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function time(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** The median milliseconds of each contender. They take turns, so that a busy moment costs them alike. */
export async function race(contenders, rounds = 11) {
  const times = contenders.map(() => []);
  // The first round only warms caches.
  for (let round = 0; round <= rounds; round++) {
    for (const [index, work] of contenders.entries()) times[index].push(await time(work));
  }
  return times.map((all) => median(all.slice(1)));
}

/** Runs a command to its end, with its output thrown away and none of the variables that slow Node's start. */
export function command(program, ...args) {
  return () => {
    const { status, error } = spawnSync(program, args, { stdio: "ignore", env: { PATH: process.env.PATH } });
    if (status !== 0) throw error ?? new Error(`${program} exited with ${status}.`);
  };
}

/** The longest that the event loop was held during the work, in milliseconds. */
export async function longestStall(work) {
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  await setTimeout(5);
  await work();
  await setTimeout(5);
  delays.disable();
  return delays.max / 1e6;
}
