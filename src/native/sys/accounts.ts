// Users as the C library resolves them, directory services included.
import { CapscopeError } from "../../model/errors";
import type { Identity } from "../../model/launch";
import { koffi } from "./koffi";
import { bind, cString } from "./libc";

/** The fields of `struct passwd` up to those that we need. */
const Passwd = koffi.struct({ name: "const char *", password: "void *", uid: "uint32_t", gid: "uint32_t" });
const MAX_GROUPS = 65536;

const c = {
  getpwnam: bind<[Buffer], bigint | null>("void *getpwnam(const void *name)"),
  getpwuid: bind<[number], bigint | null>("void *getpwuid(uint32_t uid)"),
  getgrouplist: bind<[string, number, Uint32Array, Int32Array]>(
    "int getgrouplist(const char *user, uint32_t gid, void *groups, void *count)",
  ),
};

/** A name or a number. A number with no account gets the group of the same number. */
export function findUser(user: string): Identity {
  const number = /^\d+$/.test(user) && Number(user) < 2 ** 32 - 1 ? Number(user) : undefined;
  const entry = number === undefined ? c.getpwnam(cString(user)) : c.getpwuid(number);
  if (!entry) {
    if (number === undefined) throw new CapscopeError("not-found", `There is no user "${user}".`);
    return { uid: number, gid: number, groups: [number] };
  }

  const { name, uid, gid } = koffi.decode(entry, Passwd) as { name: string; uid: number; gid: number };
  const groups = new Uint32Array(MAX_GROUPS);
  const count = Int32Array.of(MAX_GROUPS);
  c.getgrouplist(name, gid, groups, count);
  return { uid, gid, groups: [...groups.subarray(0, count[0])] };
}
