// Run inside a crowded pid namespace. Prints our time and pscap's.
import { ROOT } from "../test/support/machine";
import { command, race } from "./timing";

race([command(process.execPath, `${ROOT}/dist/capscope.js`, "ps", "--json"), command("pscap", "-a")]).then((times) =>
  console.log(JSON.stringify(times)),
);
