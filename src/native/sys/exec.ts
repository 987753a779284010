// Replacing this process with a program that cannot tell that Node was here.
import { readdirSync, readlinkSync } from "node:fs";
import { constants } from "node:os";
import { valueOf } from "../../model/reading";
import { tryReading } from "../errno";
import type { Surroundings } from "../proc/surroundings";
import { koffi } from "./koffi";
import { bind, cString, lastErrno } from "./libc";

const c = {
  execve: bind<[Buffer, Buffer, Buffer]>("int execve(const void *path, const void *argv, const void *envp)"),
  fcntl: bind<[number, number, number]>("int fcntl(int fd, int command, long argument)"),
  dup2: bind<[number, number]>("int dup2(int from, int to)"),
  signal: bind<[number, number]>("intptr_t signal(int signal, uintptr_t handler)"),
  sigprocmask: bind<[number, Buffer, null]>("int sigprocmask(int how, const void *set, void *old)"),
  getrlimit: bind<[number, BigUint64Array]>("int getrlimit(int resource, void *limits)"),
  setrlimit: bind<[number, BigUint64Array]>("int setrlimit(int resource, const void *limits)"),
};

const [F_SETFD, F_GETFL, F_SETFL] = [2, 3, 4];
const O_NONBLOCK = 0o4000;
const [SIG_DFL, SIG_SETMASK] = [0, 2];
const RLIMIT_NOFILE = 7;

export function undoNodeHabits({ openFiles }: Surroundings): void {
  for (const fd of [0, 1, 2]) {
    c.fcntl(fd, F_SETFD, 0);
    c.fcntl(fd, F_SETFL, c.fcntl(fd, F_GETFL, 0) & ~O_NONBLOCK);
  }

  c.signal(constants.signals.SIGPIPE, SIG_DFL);
  c.signal(constants.signals.SIGXFSZ, SIG_DFL);
  c.sigprocmask(SIG_SETMASK, Buffer.alloc(128), null);

  const limits = new BigUint64Array(2);
  if (openFiles !== undefined && c.getrlimit(RLIMIT_NOFILE, limits) === 0) {
    limits[0] = BigInt(Math.min(openFiles, Number(limits[1])));
    c.setrlimit(RLIMIT_NOFILE, limits);
  }
}

export function sendStderrToStdout(): void {
  c.dup2(1, 2);
}

/**
 * Node marks every descriptor close-on-exec, its caller's too. Its own are event sources and pipes to itself, so this
 * is only for a process that has opened nothing else.
 */
export function keepInheritedDescriptors(): void {
  const open = readdirSync("/proc/self/fd").flatMap((fd) => {
    const target = valueOf(tryReading(() => readlinkSync(`/proc/self/fd/${fd}`)));
    return target === undefined ? [] : { fd: Number(fd), target, access: c.fcntl(Number(fd), F_GETFL, 0) & 3 };
  });
  const isNodes = ({ target, access }: (typeof open)[number]): boolean =>
    target.startsWith("anon_inode:") ||
    (target.startsWith("pipe:") && open.some((other) => other.target === target && other.access !== access));
  for (const file of open) if (!isNodes(file)) c.fcntl(file.fd, F_SETFD, 0);
}

/** Returns only if it failed, with the errno. */
export function execve(path: string, command: readonly string[], environment: readonly string[]): string {
  c.execve(cString(path), stringArray(command), stringArray(environment));
  return lastErrno();
}

/** A `char *[]` that ends in NULL, with its strings in the same buffer, so that they live as long as it does. */
function stringArray(strings: readonly string[]): Buffer {
  const encoded = strings.map(cString);
  const pointerSize = koffi.sizeof("void *");
  let offset = (encoded.length + 1) * pointerSize;
  const block = Buffer.alloc(encoded.reduce((size, { length }) => size + length, offset) + 64);
  for (const [index, bytes] of encoded.entries()) {
    koffi.encode(block, index * pointerSize, "uintptr_t", koffi.address(block) + BigInt(offset));
    offset += bytes.copy(block, offset);
  }
  return block;
}
