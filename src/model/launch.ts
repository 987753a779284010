// Starting a program so that it holds exactly a chosen set.
import { CapSet } from "./cap-set";
import type { FiveSets } from "./cap-state";
import { CapscopeError } from "./errors";
import type { Kernel } from "./kernel";
import { SECUREBITS, securebitNames } from "./securebits";
import { listNames, summarize } from "./summary";

export interface Identity {
  readonly uid: number;
  readonly gid: number;
  readonly groups: readonly number[];
}

export interface Launch {
  /** The program and its arguments. */
  readonly command: readonly string[];
  readonly identity: Identity;
  /** What the program holds: effective, permitted, inheritable and ambient. */
  readonly caps: CapSet;
  /** Left out, the bounding set stays as it is. */
  readonly bounding?: CapSet | undefined;
  readonly securebits: number;
  readonly noNewPrivs: boolean;
}

/** The process that will turn into the program. */
export interface Launcher {
  readonly identity: Identity;
  readonly sets: FiveSets;
  readonly securebits: number;
  readonly noNewPrivs: boolean;
}

export function sameGroups(a: Identity, b: Identity): boolean {
  const key = ({ gid, groups }: Identity): string => [...new Set([gid, ...groups])].sort().join();
  return a.gid === b.gid && key(a) === key(b);
}

/** The securebits to execute with. Exec hands root its whole bounding set, unless `noroot` stops it. */
export function securebitsFor(launch: Launch, launcher: Launcher): number {
  const wouldGainMore =
    launch.identity.uid === 0 && !(launch.bounding ?? launcher.sets.bounding).isSubsetOf(launch.caps);
  // no_new_privs caps the gain too, which serves a root that may not set securebits.
  const isCappedAnyway = (launch.noNewPrivs || launcher.noNewPrivs) && !launcher.sets.permitted.has("SETPCAP");
  return launcher.securebits | launch.securebits | (wouldGainMore && !isCappedAnyway ? SECUREBITS.noroot : 0);
}

/** Throws if no privilege could make the launch work. */
export function checkPossible(launch: Launch, { sets }: Launcher, kernel: Kernel): void {
  const refuse = (missing: CapSet, why: string): void => {
    if (!missing.isEmpty) throw new CapscopeError("unsupported", `Cannot grant ${listNames(missing, kernel)}: ${why}.`);
  };
  const bounding = launch.bounding ?? CapSet.empty;
  refuse(launch.caps.union(bounding).minus(kernel.all), "this kernel has no such capability");
  refuse(
    launch.caps.minus(sets.inheritable).union(bounding).minus(sets.bounding),
    "it is outside the bounding set here, which not even root can widen",
  );
}

/** What the launcher must be permitted and is not, each as "SETUID (to change user)". */
export function privilegesLacking(launch: Launch, launcher: Launcher): string[] {
  const { sets, identity } = launcher;
  const need = (when: boolean, capabilities: CapSet, purpose: string): string[] => {
    const missing = capabilities.minus(sets.permitted);
    return when && !missing.isEmpty ? [`${listNames(missing, undefined, 5)} (to ${purpose})`] : [];
  };
  return [
    ...need(true, launch.caps, "hand on"),
    ...need(launch.identity.uid !== identity.uid, CapSet.of("SETUID"), "change user"),
    ...need(!sameGroups(launch.identity, identity), CapSet.of("SETGID"), "change groups"),
    ...need(launch.bounding?.equals(sets.bounding) === false, CapSet.of("SETPCAP"), "shrink the bounding set"),
    ...need(securebitsFor(launch, launcher) !== launcher.securebits, CapSet.of("SETPCAP"), "set securebits"),
  ];
}

/** "as nobody, holding NET_BIND_SERVICE, under no_new_privs". */
export function describeLaunch(launch: Launch, userName: string, kernel: Kernel): string {
  return [
    `as ${userName}`,
    `holding ${launch.caps.isEmpty ? "no capabilities" : summarize(launch.caps, kernel)}`,
    launch.bounding && `with the bounding set ${summarize(launch.bounding, kernel)}`,
    launch.securebits !== 0 && `with the securebits ${securebitNames(launch.securebits).join(", ")}`,
    launch.noNewPrivs && "under no_new_privs",
  ]
    .filter(Boolean)
    .join(", ");
}
