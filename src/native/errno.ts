import { constants } from "node:os";
import { getSystemErrorMap } from "node:util";
import { CapscopeError, type ErrorCode, messageOf } from "../model/errors";
import { type Reading, present, unreadable } from "../model/reading";

const CODES: Readonly<Record<string, ErrorCode>> = {
  ENOENT: "not-found",
  ENOTDIR: "not-found",
  ESRCH: "not-found",
  EPERM: "not-permitted",
  EACCES: "not-permitted",
};

/** `EPERM` for 1. */
export const errnoName = (errno: number): string =>
  Object.entries(constants.errno).find(([, number]) => number === errno)?.[0] ?? `errno ${errno}`;

/** The errno name that an error from `node:fs` carries. */
export const errnoOf = (error: unknown): string | undefined =>
  error instanceof Error && "errno" in error && "code" in error ? String(error.code) : undefined;

/** "permission denied" for `EACCES`. */
export const describeErrno = (name: string): string =>
  [...getSystemErrorMap().values()].find(([known]) => known === name)?.[1] ?? name;

/** Why a call into `node:fs` failed, without the path that Node's own message repeats. */
export function reasonOf(error: unknown): string {
  const errno = errnoOf(error);
  return errno === undefined ? messageOf(error) : describeErrno(errno);
}

/** `what` reads like "Cannot open /bin/x". */
export const systemError = (what: string, errno: string): CapscopeError =>
  new CapscopeError(CODES[errno] ?? "system", `${what}: ${describeErrno(errno)}.`);

/** Runs a call into `node:fs`, and words its failure as `systemError` does. */
export function orFail<T>(what: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    const errno = errnoOf(error);
    throw errno === undefined ? error : systemError(what, errno);
  }
}

/** Runs a call into `node:fs` whose failure is an ordinary answer. */
export function tryReading<T>(read: () => T): Reading<T> {
  try {
    return present(read());
  } catch (error) {
    if (errnoOf(error) === undefined) throw error;
    return unreadable(reasonOf(error));
  }
}
