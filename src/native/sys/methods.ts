// The methods of the helper protocol.
import { CapSet } from "../../model/cap-set";
import { CapscopeError } from "../../model/errors";
import { check } from "../check";
import { type CheckedParams, type Method, METHODS, PRCTL_READS, type Result, type Syscalls } from "../helper/protocol";
import { findUser } from "./accounts";
import { inspectFile, writeAttribute } from "./attribute";
import { scan } from "./scan";
import { capget, capset, interfaceVersion, prctl, tryRawSocket } from "./thread";

const HANDLERS: { [M in Method]: (params: CheckedParams<M>, isExperiment: boolean) => Result<M> } = {
  interfaceVersion,
  capget({ tid }) {
    const { effective, permitted, inheritable } = capget(tid);
    return { effective: effective.toHex(), permitted: permitted.toHex(), inheritable: inheritable.toHex() };
  },
  capset({ effective, permitted, inheritable }, isExperiment) {
    requireExperiment(isExperiment);
    capset({
      effective: CapSet.fromHex(effective),
      permitted: CapSet.fromHex(permitted),
      inheritable: CapSet.fromHex(inheritable),
    });
    return null;
  },
  prctl({ operation, value }, isExperiment) {
    if (!PRCTL_READS.some((read) => read === operation)) requireExperiment(isExperiment);
    return prctl(operation, value);
  },
  tryRawSocket,
  findUser: ({ user }) => findUser(user),
  inspectFile: ({ path }) => inspectFile(path),
  writeAttribute,
  scan,
};

function requireExperiment(isExperiment: boolean): void {
  if (!isExperiment) throw new CapscopeError("unsupported", "Only an experiment may change its own capabilities.");
}

export function dispatch<M extends Method>(method: M, params: unknown, isExperiment = false): Result<M> {
  return HANDLERS[method](check(METHODS[method].params, params, `The ${method} request`), isExperiment);
}

/** For programs that may load koffi themselves. */
export const inProcess: Syscalls = {
  call: (method, params) => new Promise((resolve) => resolve(dispatch(method, params))),
};
