import { readFileSync } from "node:fs";
import { CapscopeError } from "../model/errors";
import { CATALOG_KERNEL, type Kernel, kernelWith } from "../model/kernel";
import { valueOf } from "../model/reading";
import { tryReading } from "./errno";

export const isLinux = process.platform === "linux";

export function requireLinux(): void {
  if (isLinux) return;
  throw new CapscopeError(
    "unsupported",
    "This needs a Linux host. Open the folder over SSH, in WSL or in a container.",
  );
}

const readText = (path: string): string | undefined => valueOf(tryReading(() => readFileSync(path, "latin1")));

let probed: { kernel: Kernel | undefined } | undefined;

/** What the running kernel says that it supports; undefined where there is no Linux to ask. */
export function runningKernel(): Kernel | undefined {
  probed ??= { kernel: isLinux ? probe() : undefined };
  return probed.kernel;
}

/** The running kernel, or else the catalog's. It decides what "all" means. */
export const hostKernel = (): Kernel => runningKernel() ?? CATALOG_KERNEL;

function probe(): Kernel | undefined {
  const lastCap = /^\d+/.exec(readText("/proc/sys/kernel/cap_last_cap") ?? "")?.[0];
  return lastCap === undefined ? undefined : kernelWith(Number(lastCap), readText("/sys/kernel/security/capabilities"));
}
