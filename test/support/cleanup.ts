const pending = [];

/** Runs when the current test ends, latest first. */
export const afterTest = (cleanup) => void pending.push(cleanup);

export async function runCleanups() {
  while (pending.length > 0) await pending.pop()();
}
