// npm run package [-- TARGET... | all]: builds VSIX files, by default the one for this machine.
import fs from "node:fs";
import path from "node:path";
import { build, installDependencies } from "./lib/setup.mjs";
import { hostTarget, packageVsix, TARGETS } from "./lib/vsix.mjs";

const asked = process.argv.slice(2);
const targets = asked.includes("all") ? Object.keys(TARGETS) : asked.length > 0 ? asked : [hostTarget()];
const unknown = targets.find((target) => !(target in TARGETS));
if (unknown) {
  console.error(`There is no target "${unknown}". They are: ${Object.keys(TARGETS).join(", ")}, and all.`);
  process.exit(2);
}

installDependencies();
build();
for (const target of targets) {
  const file = packageVsix(target);
  console.log(`${path.basename(file)}  ${(fs.statSync(file).size / 1e6).toFixed(2)} MB`);
}
