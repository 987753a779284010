import type { Syscalls } from "../native/helper/protocol";
import { requireLinux } from "../native/host";

/** Calls into C in this process. koffi is loaded by the first call, so what needs none works without it. */
export const sys: Syscalls = {
  async call(method, params) {
    requireLinux();
    const { inProcess } = await import("../native/sys/methods");
    return inProcess.call(method, params);
  },
};
