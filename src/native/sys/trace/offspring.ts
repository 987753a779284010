// Everything that a run starts, daemons included, so that none of it outlives the run.
import { setTimeout } from "node:timers/promises";
import { orFail } from "../../errno";
import { listProcesses } from "../../proc/census";
import { bind, succeed } from "../libc";

const c = {
  prctl: bind<[number, 1, 0, 0, 0]>("int prctl(int option, ulong, ulong, ulong, ulong)"),
  waitid: bind<[number, 0, Int32Array, number]>("int waitid(int type, uint32_t id, void *info, int options)"),
  waitpid: bind<[number, null, number]>("int waitpid(int pid, void *status, int options)"),
};

const PR_SET_CHILD_SUBREAPER = 36;
const [P_ALL, WNOHANG, WEXITED, WNOWAIT] = [0, 1, 4, 1 << 24];
/** Where `si_pid` lies in a 64-bit `siginfo_t`, in 32-bit words. */
const SI_PID = 4;
const GRACE_MS = 2000;

/** The pid of a child that has ended, 0 if all still run, or undefined if there are no children. */
function peekAtChildren(): number | undefined {
  const info = new Int32Array(32);
  return c.waitid(P_ALL, 0, info, WEXITED | WNOHANG | WNOWAIT) < 0 ? undefined : info[SI_PID];
}

async function listChildren(): Promise<number[]> {
  if (peekAtChildren() === undefined) return [];
  return (await listProcesses()).processes.filter(({ ppid }) => ppid === process.pid).map(({ pid }) => pid);
}

/** Orphans become our children. Only children are ever signalled: until we reap one, its pid can mean no other. */
export class Offspring {
  /** The child that Node itself waits for, while it does. */
  spawned: number | undefined;

  /** `strangers` are the children that a shell left us, as with `capscope trace … > >(tee log)`. */
  private constructor(private readonly strangers: Set<number>) {}

  static async adopt(): Promise<Offspring> {
    succeed(c.prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0), "Cannot adopt the program's orphans");
    return new Offspring(new Set(await listChildren()));
  }

  reap(): void {
    for (let pid = peekAtChildren(); pid && pid !== this.spawned; pid = peekAtChildren()) {
      c.waitpid(pid, null, WNOHANG);
      this.strangers.delete(pid);
    }
  }

  async isAnyLeft(): Promise<boolean> {
    this.reap();
    if (this.spawned !== undefined) return true;
    return this.strangers.size === 0 ? peekAtChildren() !== undefined : (await this.list()).length > 0;
  }

  /** Asks with SIGTERM, then insists. */
  async end(): Promise<void> {
    const deadline = performance.now() + GRACE_MS;
    const asked = new Set<number>();
    while (await this.isAnyLeft()) {
      const { spawned } = this;
      const isLate = performance.now() > deadline;
      for (const pid of await this.list()) {
        const wasReaped = pid === spawned && this.spawned === undefined;
        if (wasReaped || (asked.has(pid) && !isLate)) continue;
        asked.add(pid);
        orFail(`Cannot end process ${pid}`, () => process.kill(pid, isLate ? "SIGKILL" : "SIGTERM"));
      }
      await setTimeout(10);
    }
  }

  private async list(): Promise<number[]> {
    return (await listChildren()).filter((pid) => !this.strangers.has(pid));
  }
}
