// Programs with known needs, and what a tracer may leave in the kernel.
import assert from "node:assert/strict";
import fs from "node:fs";
import { afterMounting, capscope, cliPath, compile, eventually, output, scratch, start } from "./machine";

/** Under emulation, Node alone can take a minute to start. */
export const PATIENCE_MS = 600_000;

let compiled;

/** Fills a folder with test/fixtures/needs.c, built, and the files that it works on. */
export function prepareNeeds(folder = scratch()) {
  compiled ??= fs.readFileSync(compile("needs", `${folder}/needs`, "-pthread"));
  fs.writeFileSync(`${folder}/needs`, compiled, { mode: 0o755 });
  for (const [name, mode] of Object.entries({ secret: 0o600, locked: 0o644, theirs: 0o644 })) {
    fs.writeFileSync(`${folder}/${name}`, "", { mode });
  }
  return folder;
}

/** Runs `capscope trace --json` for nobody. `line` is split at spaces. */
export const traceAsNobody = (line, options = {}) =>
  capscope(["trace", "--json", "--user=nobody", ...line.split(" ")], {
    cwd: options.cwd ?? prepareNeeds(),
    timeout: PATIENCE_MS,
    ...options,
  });

/** Starts `capscope trace`, and gathers what it prints. */
export function startTracer(args, cwd = prepareNeeds()) {
  const child = start([process.execPath, cliPath(), "trace", ...args], { cwd });
  const tracer = { child, stdout: "", stderr: "", closed: new Promise((resolve) => child.once("close", resolve)) };
  for (const stream of ["stdout", "stderr"]) child[stream].on("data", (chunk) => (tracer[stream] += chunk));
  /** Waits for this on stderr, and gives the match. */
  const says = (pattern) => eventually(() => pattern.exec(tracer.stderr) ?? assert.fail(tracer.stderr), PATIENCE_MS);
  return Object.assign(tracer, { says });
}

/** The instances and probes of the tracer with this pid. */
export function tracefsEntriesOf(pid) {
  const list = 'cd "$0"; ls instances; cat kprobe_events 2>/dev/null || true';
  const folder = scratch();
  const [program, ...args] = [...afterMounting('mount -t tracefs none "$1"', folder), "sh", "-c", list, folder];
  return output(program, ...args)
    .split("\n")
    .filter((line) => line.includes(`capscope_${pid}_`));
}
