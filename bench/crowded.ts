import { output, ROOT } from "../test/support/machine";

/** The words that run a command in a pid namespace with this many idle processes, all holding capabilities. */
export function crowdedBy(count) {
  const crowd = `${ROOT}/out/crowd`;
  output("gcc", "-O2", "-static", "-o", crowd, `${ROOT}/bench/crowd.c`);
  const asRoot = process.getuid() === 0 ? [] : ["--map-root-user"];
  return ["unshare", ...asRoot, "--pid", "--fork", "--mount-proc", "--kill-child", crowd, String(count)];
}
