// Mounts that no other process can see, and that vanish with the process that made them.
import { closeSync } from "node:fs";
import { mountOf, readMounts } from "../../proc/mounts";
import { bind, cString, succeed } from "../libc";

const c = {
  syscall: bind<[number, number, number, 0, 0, 0]>("long syscall(long, long, long, long, long, long)"),
  fsopen: bind<[number, string, number]>("long syscall(long number, const char *type, long flags)"),
  unshare: bind<[number]>("int unshare(int flags)"),
  mount: bind<[Buffer | null, Buffer, null, number, null]>(
    "int mount(const void *, const void *, void *, ulong, void *)",
  ),
};

// The same numbers on every architecture. Most C libraries have no functions for them.
const [FSOPEN, FSCONFIG, FSMOUNT] = [430, 431, 432];
const [CLOEXEC, FSCONFIG_CMD_CREATE] = [1, 6];
const CLONE_NEWNS = 0x20000;
const MS = { rdonly: 1, nosuid: 2, nodev: 4, noexec: 8, remount: 32, bind: 1 << 12, rec: 1 << 14, slave: 1 << 19 };

/** Where tracefs is. If it is not mounted, it is reached through a descriptor that is attached nowhere. */
export function reachTracefs(): string {
  const mounts = readMounts();
  const isUsable = ({ type, point, options }: (typeof mounts)[number]): boolean =>
    type === "tracefs" && !options.includes("ro") && mountOf(point, mounts)?.type === type;
  const mounted = mounts.find(isUsable);
  if (mounted) return mounted.point;

  const what = "tracefs is not mounted, and mounting it failed";
  const context = succeed(c.fsopen(FSOPEN, "tracefs", CLOEXEC), what);
  try {
    succeed(c.syscall(FSCONFIG, context, FSCONFIG_CMD_CREATE, 0, 0, 0), what);
    return `/proc/self/fd/${succeed(c.syscall(FSMOUNT, context, CLOEXEC, 0, 0, 0), what)}`;
  } finally {
    closeSync(context);
  }
}

/** Makes the kernel ignore a file's capabilities, for this thread and what it executes, by binding it nosuid. */
export function maskFileCaps(path: string): void {
  const what = `Cannot set aside the capabilities of ${path}`;
  const noexec = mountOf(path)?.options.includes("noexec") ? MS.noexec : 0;
  const file = cString(path);
  succeed(c.unshare(CLONE_NEWNS), what);
  succeed(c.mount(null, cString("/"), null, MS.rec | MS.slave, null), what);
  succeed(c.mount(file, file, null, MS.bind, null), what);
  succeed(c.mount(null, file, null, MS.remount | MS.bind | MS.rdonly | MS.nosuid | MS.nodev | noexec, null), what);
}
