// npm test [-- STAGE...] [-- --grep PATTERN]: runs every stage, or the named ones, and sums up.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { filesIn, findProgram, ROOT } from "./lib/project.mjs";
import { installServer } from "./lib/server-install.mjs";
import { build, installDependencies } from "./lib/setup.mjs";
import { hostTarget, packageVsix } from "./lib/vsix.mjs";

const { values, positionals } = parseArgs({ options: { grep: { type: "string" } }, allowPositionals: true });
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "capscope-test-"));
process.on("exit", () => fs.rmSync(scratch, { recursive: true, force: true }));

const env = {
  ...process.env,
  PATH: `${process.env.PATH}:/usr/sbin:/sbin`,
  CAPSCOPE_TALLY: path.join(scratch, "tally"),
  CAPSCOPE_GREP: values.grep ?? "",
};
const run = ([program, ...args]) => spawnSync(program, args, { cwd: ROOT, env, stdio: "inherit" }).status === 0;
const tool = (name, ...args) => [process.execPath, `node_modules/.bin/${name}`, ...args];
const mocha = (stage, prefix = []) =>
  run([...prefix, ...tool("mocha", `test/${stage}/**/*.test.ts`, ...(values.grep ? ["--grep", values.grep] : []))]);
const editorSuite = (where) => run([process.execPath, "--import", "tsx", "test/support/run-editor-suite.ts", where]);

/** Without root, a user namespace gives most kernel tests the capabilities that they need. */
function asRootIfPossible() {
  const unshare = ["unshare", "--user", "--map-root-user"];
  return process.getuid() !== 0 && spawnSync(unshare[0], [...unshare.slice(1), "true"]).status === 0 ? unshare : [];
}

const STAGES = {
  lint: () => [run(tool("prettier", "--check", "--log-level", "warn", ".")), run(tool("eslint", "."))].every(Boolean),
  types: () =>
    ["tsconfig.json", ...filesIn("src").filter((file) => file.endsWith("/tsconfig.json"))]
      .map((project) => run(tool("tsc", "--project", project)))
      .every(Boolean),
  unit: () => mocha("unit"),
  kernel: () => mocha("kernel", asRootIfPossible()),
  editor: () => editorSuite("server"),
  ui() {
    installServer();
    env.CAPSCOPE_VSIX = packageVsix(hostTarget(), scratch);
    return mocha("ui");
  },
};
const OPT_IN = {
  desktop: () => editorSuite("desktop"),
  oldest: () => editorSuite("oldest"),
  packages: () => mocha("packages"),
};

/** Lines of "package program-or-file", which .ci/run installs. */
function missingPackages() {
  const lines = fs.readFileSync(path.join(ROOT, "test/system-packages.txt"), "utf8").matchAll(/^([^#\s]+)\s+(\S+)/gm);
  const isThere = (probe) => (probe.startsWith("/") ? fs.existsSync(probe) : findProgram(probe));
  return [...lines].filter(([, , probe]) => !isThere(probe)).map(([, name]) => name);
}

const chosen = positionals.length > 0 ? positionals : Object.keys(STAGES);
const stages = { ...STAGES, ...OPT_IN };
if (!chosen.every((stage) => stage in stages)) {
  console.error(`The stages are: ${Object.keys(stages).join(", ")}.`);
  process.exit(2);
}

const missing = missingPackages();
const advice = `These system packages are missing, so tests that need them are skipped:\n  apt-get install ${missing.join(" ")}`;
if (missing.length > 0) console.error(advice);

installDependencies();
build();
fs.writeFileSync(env.CAPSCOPE_TALLY, "");
const failed = chosen.filter((stage) => {
  console.log(`\n== ${stage}`);
  return !stages[stage]();
});

const results = fs.readFileSync(env.CAPSCOPE_TALLY, "utf8").split("\n");
const count = (result) => results.filter((line) => line === result).length;
if (missing.length > 0) console.error(`\n${advice}`);
if (failed.length > 0) console.log(`\nFailed stages: ${failed.join(", ")}`);
console.log(`\n${count("passed")} passed, ${count("failed")} failed, ${count("skipped")} skipped`);
process.exitCode = failed.length > 0 ? 1 : 0;
