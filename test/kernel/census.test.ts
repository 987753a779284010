import assert from "node:assert/strict";
import { once } from "node:events";
import { Census } from "../../src/native/proc/census";
import { readStatus } from "../../src/native/proc/status";
import { afterTest } from "../support/cleanup";
import { compile, eventually, scratch, start, startUntilNamed, statusOf } from "../support/machine";
import { needs } from "../support/needs";

for (const [threads, mostForOneThread] of [
  ["one thread", Infinity],
  ["two threads", 0],
]) {
  describe(`a census on ${threads}`, () => {
    needs("capabilities", "gcc", "setpriv");

    async function openCensus() {
      const census = new Census(mostForOneThread);
      afterTest(() => census.dispose());
      await census.take();
      return census;
    }
    const find = async (census, { pid }) => (await census.take()).processes.find((status) => status.pid === pid);

    it("follows a process as it starts, changes its sets and ends", async () => {
      const census = await openCensus();
      const script = "read line; exec setpriv --bounding-set=-kill sleep 600";
      const child = await startUntilNamed(["sh", "-c", script], "sh");
      const before = await find(census, child);
      assert.deepEqual(before, readStatus(child.pid));
      assert.ok(before.sets.bounding.has("KILL"));
      assert.equal(await find(census, child), before, "one that has not changed is not sent again");

      child.stdin.write("\n");
      await eventually(() => assert.equal(statusOf(child.pid).Name, "sleep"));
      assert.deepEqual((await find(census, child)).sets.bounding, before.sets.bounding.drop("KILL"));

      child.kill();
      await once(child, "exit");
      assert.equal(await find(census, child), undefined);
    });

    it("lists each once and in order, while thousands start and end", async () => {
      const census = await openCensus();
      const steady = await Promise.all([1, 2, 3, 4].map(() => startUntilNamed(["sleep", "600"], "sleep")));
      let thousands = 0;
      start([compile("churn", `${scratch()}/churn`)]).stdout.on("data", (dots) => (thousands += dots.length));
      while (thousands < 3) {
        const { processes, unreadable } = await census.take();
        const pids = processes.map(({ pid }) => pid);
        assert.equal(unreadable, 0);
        assert.ok(pids.every((pid, index) => pid > (pids[index - 1] ?? 0)));
        assert.ok(steady.every(({ pid }) => pids.includes(pid)));
      }
    });

    it("rejects what is under way, and what comes later, once it is disposed of", async () => {
      const census = await openCensus();
      const underWay = census.take();
      await Promise.resolve();
      const waiting = census.take();
      census.dispose();
      for (const taken of [underWay, waiting, census.take()]) await assert.rejects(taken);
    });
  });
}
