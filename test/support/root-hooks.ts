// Hooks for every stage: they tally results for `npm test`, and clean up after each test.
import fs from "node:fs";
import { runCleanups } from "./cleanup";

export const mochaHooks = {
  async afterEach() {
    const { state } = this.currentTest;
    if (process.env.CAPSCOPE_TALLY)
      fs.appendFileSync(process.env.CAPSCOPE_TALLY, `${state === "pending" ? "skipped" : state}\n`);
    await runCleanups();
  },
};
