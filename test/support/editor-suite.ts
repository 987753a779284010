// The half of the editor suite's runner that lives in the extension host.
import fs from "node:fs";
import { format } from "node:util";
import { mochaHooks } from "./root-hooks";

const report = process.env.CAPSCOPE_REPORT;

export async function runSuite(defineTests) {
  const print = (...args) => (report ? fs.appendFileSync(report, `${format(...args)}\n`) : console.log(...args));
  let failures = 1;
  try {
    const { default: Mocha } = await import("mocha");
    Mocha.reporters.Base.consoleLog = print;
    const mocha = new Mocha({ timeout: 60_000, slow: 10_000, grep: process.env.CAPSCOPE_GREP, rootHooks: mochaHooks });
    mocha.suite.emit("pre-require", globalThis, "editor", mocha);
    defineTests();
    failures = await new Promise((resolve) => mocha.run(resolve));
  } catch (error) {
    print(error);
  }
  if (report) {
    fs.writeFileSync(`${report}.part`, failures === 0 ? "passed" : "failed");
    fs.renameSync(`${report}.part`, `${report}.outcome`);
  }
  if (failures > 0) throw new Error(`${failures} editor tests failed.`);
}
