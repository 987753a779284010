// What can be asked of the C library. The editor asks a helper process; the command line asks in its own process.
import * as v from "valibot";

/** A path or argument: anything but NUL, at which C would cut it short. */
export const OsString = v.pipe(v.string(), v.excludes("\0", "must not hold a NUL character"));
export const Id = v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(2 ** 32 - 2));
export const Mask = v.pipe(v.string(), v.regex(/^[0-9a-f]{16}$/, "must be 16 hex digits"));
export const IdentitySchema = v.strictObject({ uid: Id, gid: Id, groups: v.pipe(v.array(Id), v.readonly()) });

const Nothing = v.strictObject({});
const Masks = v.strictObject({ effective: Mask, permitted: Mask, inheritable: Mask });
export const Hex = v.pipe(v.string(), v.regex(/^([0-9a-f]{2})*$/, "must be bytes in hex"));

/** The attribute's bytes, or the errno that reading it gave. */
const RawAttribute = v.union([v.strictObject({ hex: Hex }), v.strictObject({ errno: v.string() })]);
export type RawAttribute = v.InferOutput<typeof RawAttribute>;

const RawFile = v.strictObject({
  path: v.string(),
  kind: v.picklist(["file", "folder", "special"]),
  identity: v.string(),
  stamp: v.string(),
  attribute: RawAttribute,
});
export type RawFile = v.InferOutput<typeof RawFile>;

export const PRCTL_READS = ["boundingHas", "ambientHas", "securebits", "noNewPrivs"] as const;
export const PRCTL_WRITES = [
  "dropBounding",
  "raiseAmbient",
  "lowerAmbient",
  "clearAmbient",
  "setSecurebits",
  "setKeepCaps",
  "setNoNewPrivs",
] as const;
export type PrctlOperation = (typeof PRCTL_READS | typeof PRCTL_WRITES)[number];

export const METHODS = {
  interfaceVersion: { params: Nothing, result: v.picklist([1, 2, 3]) },
  /** Thread 0 is the helper itself. */
  capget: { params: v.strictObject({ tid: Id }), result: Masks },
  capset: { params: Masks, result: v.null() },
  prctl: {
    params: v.strictObject({ operation: v.picklist([...PRCTL_READS, ...PRCTL_WRITES]), value: v.optional(Id, 0) }),
    result: v.number(),
  },
  /** Opens and closes a raw socket, to show the effect of NET_RAW. Gives the errno, or null. */
  tryRawSocket: { params: Nothing, result: v.nullable(v.string()) },
  findUser: { params: v.strictObject({ user: OsString }), result: IdentitySchema },
  inspectFile: { params: v.strictObject({ path: OsString }), result: RawFile },
  /** Sets the attribute, or with null removes it, if the file still has this stamp. */
  writeAttribute: {
    params: v.strictObject({
      path: v.pipe(OsString, v.startsWith("/", "must be absolute")),
      stamp: v.string(),
      value: v.nullable(Hex),
    }),
    result: RawFile,
  },
  /** Scans for about `budgetMs`, and hands back the folders that it did not reach. */
  scan: {
    params: v.strictObject({ folders: v.array(OsString), recursive: v.boolean(), budgetMs: v.number() }),
    result: v.strictObject({
      examined: v.number(),
      found: v.array(v.strictObject({ path: v.string(), attribute: RawAttribute })),
      unreadable: v.array(v.strictObject({ path: v.string(), errno: v.string() })),
      pending: v.array(v.string()),
    }),
  },
} as const;

export type Method = keyof typeof METHODS;
export type Params<M extends Method> = v.InferInput<(typeof METHODS)[M]["params"]>;
export type CheckedParams<M extends Method> = v.InferOutput<(typeof METHODS)[M]["params"]>;
export type Result<M extends Method> = v.InferOutput<(typeof METHODS)[M]["result"]>;

export interface Syscalls {
  call<M extends Method>(method: M, params: Params<M>): Promise<Result<M>>;
}
