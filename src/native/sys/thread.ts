// The credentials of the calling thread, which for synchronous calls is always Node's main thread.
import { constants } from "node:os";
import type { CapState, ThreeSets } from "../../model/cap-state";
import { brokenCapsetRules } from "../../model/capset-rules";
import { CapscopeError } from "../../model/errors";
import { decodeWords, encodeWords, INTERFACES, type InterfaceVersion, versionOfMagic } from "../../model/formats/words";
import { systemError } from "../errno";
import type { PrctlOperation } from "../helper/protocol";
import { readStatus } from "../proc/status";
import { bind, lastErrno, succeed } from "./libc";

const c = {
  capget: bind<[Uint32Array, Uint32Array | null]>("int capget(void *header, void *data)"),
  capset: bind<[Uint32Array, Uint32Array]>("int capset(void *header, const void *data)"),
  prctl: bind<[number, number, number, 0, 0]>("int prctl(int option, ulong, ulong, ulong, ulong)"),
  socket: bind<[number, number, number]>("int socket(int domain, int type, int protocol)"),
  close: bind<[number]>("int close(int fd)"),
};

/** The kernel answers a version that it does not know by writing its own into the header. */
export function interfaceVersion(): InterfaceVersion {
  const header = Uint32Array.of(0, 0);
  c.capget(header, null);
  // A kernel with a later interface would still have to speak version 3.
  return versionOfMagic(header[0] ?? 0) ?? 3;
}

export function capget(tid: number, version = interfaceVersion()): CapState {
  const { magic, wordsPerSet } = INTERFACES[version];
  const words = new Uint32Array(3 * wordsPerSet);
  succeed(c.capget(Uint32Array.of(magic, tid), words), `Cannot read thread ${tid}`);
  return decodeWords(words, version);
}

/** Changes all three sets or none. */
export function capset(wanted: ThreeSets): void {
  // Asked first, because the kernel would silently drop bits that it does not know and do the rest.
  const broken = brokenCapsetRules(readStatus("thread-self").sets, wanted);
  if (broken.length > 0) throw new CapscopeError("not-permitted", broken.map(({ message }) => message).join(" "));

  const version = interfaceVersion();
  if (c.capset(Uint32Array.of(INTERFACES[version].magic, 0), encodeWords(wanted, version)) < 0) {
    throw systemError("A security module or seccomp filter refused capset", lastErrno());
  }
}

const PR_SET_PDEATHSIG = 1;
const PR_CAP_AMBIENT = 47;

const OPERATIONS: Record<PrctlOperation, { what: string; args: (value: number) => [number, number, number] }> = {
  boundingHas: { what: "read the bounding set", args: (capability) => [23, capability, 0] },
  dropBounding: { what: "shrink the bounding set", args: (capability) => [24, capability, 0] },
  securebits: { what: "read the securebits", args: () => [27, 0, 0] },
  setSecurebits: { what: "set the securebits", args: (bits) => [28, bits, 0] },
  setKeepCaps: { what: "keep capabilities across a change of user", args: (keep) => [8, keep, 0] },
  noNewPrivs: { what: "read no_new_privs", args: () => [39, 0, 0] },
  setNoNewPrivs: { what: "set no_new_privs", args: () => [38, 1, 0] },
  ambientHas: { what: "read the ambient set", args: (capability) => [PR_CAP_AMBIENT, 1, capability] },
  raiseAmbient: { what: "raise an ambient capability", args: (capability) => [PR_CAP_AMBIENT, 2, capability] },
  lowerAmbient: { what: "lower an ambient capability", args: (capability) => [PR_CAP_AMBIENT, 3, capability] },
  clearAmbient: { what: "clear the ambient set", args: () => [PR_CAP_AMBIENT, 4, 0] },
};

export function prctl(operation: PrctlOperation, value = 0): number {
  const { what, args } = OPERATIONS[operation];
  return succeed(c.prctl(...args(value), 0, 0), `Cannot ${what}`);
}

export function dieWithParent(): void {
  succeed(c.prctl(PR_SET_PDEATHSIG, constants.signals.SIGKILL, 0, 0, 0), "Cannot tie this process to its parent");
}

/** The errno of opening a raw ICMP socket, or null if that works. Nothing is sent. */
export function tryRawSocket(): string | null {
  const [AF_INET, SOCK_RAW, IPPROTO_ICMP] = [2, 3, 1];
  const fd = c.socket(AF_INET, SOCK_RAW, IPPROTO_ICMP);
  if (fd < 0) return lastErrno();
  c.close(fd);
  return null;
}
