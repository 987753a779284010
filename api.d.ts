// Capscope's API for other extensions. Copy this file; see docs/api.md. Within a version, it only grows.

/** A number from 0 to 63, or a name in any case, with or without `CAP_`. */
export type CapabilityLike = number | string;

export interface CapabilityInfo {
  readonly number: number;
  readonly name: string;
  /** The first Linux release that has it. */
  readonly since: string;
  readonly allows: string;
  readonly syscalls: readonly string[];
  /** `root` means that its holder can become root. */
  readonly risk: "low" | "moderate" | "high" | "root";
  readonly danger: string;
  readonly narrower: readonly string[];
  readonly instead?: string;
}

export interface Kernel {
  readonly lastCap: number;
  readonly all: CapSet;
  /** The kernel's own names for capabilities that are newer than Capscope, where it lists them. */
  readonly extraNames: ReadonlyMap<number, string>;
}

/** Immutable. It iterates over numbers, and is 16 hex digits in JSON. */
export interface CapSet extends Iterable<number> {
  readonly mask: bigint;
  readonly size: number;
  readonly isEmpty: boolean;
  has(capability: CapabilityLike): boolean;
  add(...capabilities: readonly CapabilityLike[]): CapSet;
  drop(...capabilities: readonly CapabilityLike[]): CapSet;
  union(other: CapSet): CapSet;
  intersect(other: CapSet): CapSet;
  minus(other: CapSet): CapSet;
  isSubsetOf(other: CapSet): boolean;
  equals(other: CapSet): boolean;
  /** By number. A bit with no name reads `CAP_41`. */
  names(kernel?: Pick<Kernel, "extraNames">): string[];
  /** Alphabetical, with unnamed bits last. */
  sortedNames(kernel?: Pick<Kernel, "extraNames">): string[];
  toHex(): string;
  toJSON(): string;
}

export type Flag = "effective" | "permitted" | "inheritable";
export type ThreeSets = Readonly<Record<Flag, CapSet>>;

/** Immutable: what libcap calls a `cap_t`. */
export interface CapState extends ThreeSets {
  has(flag: Flag, capability: CapabilityLike): boolean;
  raise(flag: Flag, ...capabilities: readonly CapabilityLike[]): CapState;
  lower(flag: Flag, ...capabilities: readonly CapabilityLike[]): CapState;
  with(sets: Partial<ThreeSets>): CapState;
  /** Empties one set, or all three. */
  clear(flag?: Flag): CapState;
  equals(other: ThreeSets): boolean;
}

export interface Iab {
  readonly inheritable: CapSet;
  readonly ambient: CapSet;
  /** What is missing from the bounding set. */
  readonly blocked: CapSet;
}

export interface FileCaps {
  readonly permitted: CapSet;
  readonly inheritable: CapSet;
  readonly effective: boolean;
  readonly rootid: number | null;
}

/** What bad input throws. */
export interface InputError extends Error {
  readonly code: "invalid-input";
  /** For text: the offsets of the word that is wrong, and what it may have meant. */
  readonly span?: { readonly start: number; readonly end: number };
  readonly suggestion?: string;
}

export interface CapscopeApi {
  readonly version: 1;
  /** Indexed by number. */
  readonly capabilities: readonly CapabilityInfo[];
  readonly CapSet: {
    readonly empty: CapSet;
    of(...capabilities: readonly CapabilityLike[]): CapSet;
    fromHex(hex: string): CapSet;
    fromMask(mask: bigint): CapSet;
  };
  readonly CapState: {
    readonly empty: CapState;
    of(sets: Partial<ThreeSets>): CapState;
  };

  /** All that the host's kernel supports; where the host is not Linux, all that Capscope knows. */
  allCapabilities(): CapSet;
  /** Undefined where the host is not Linux. */
  runningKernel(): Kernel | undefined;
  /** The version of `capget` that the host's kernel prefers. Rejects where the host is not Linux. */
  interfaceVersion(): Promise<1 | 2 | 3>;

  parseText(text: string): CapState;
  formatText(state: ThreeSets): string;
  parseIab(text: string): Iab;
  formatIab(iab: Iab): string;
  readonly externalSize: number;
  encodeExternal(state: ThreeSets): Uint8Array;
  decodeExternal(bytes: Uint8Array): CapState;
  /** The revision is 3 with a rootid and 2 without, unless it is given. */
  encodeAttribute(caps: FileCaps, revision?: 1 | 2 | 3): Uint8Array;
  decodeAttribute(bytes: Uint8Array): FileCaps;
  /** The data array of `capget` and `capset`. */
  encodeWords(state: ThreeSets, version: 1 | 2 | 3): Uint32Array;
  decodeWords(words: ArrayLike<number>, version: 1 | 2 | 3): CapState;
}
