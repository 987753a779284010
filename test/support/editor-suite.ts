// The half of the editor suite's runner that lives in the extension host.
import { finish, print } from "./host-report";
import { mochaHooks } from "./root-hooks";

export async function runSuite(defineTests) {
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
  finish(failures === 0);
  if (failures > 0) throw new Error(`${failures} editor tests failed.`);
}
