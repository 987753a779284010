// What a service or container will hold, by the same rules of execve that `explain` uses.
import type { CapSet } from "../model/cap-set";
import type { FiveSets } from "../model/cap-state";
import type { Caller } from "../model/exec/caller";
import { plainFile } from "../model/exec/file";
import { predictExec } from "../model/exec/predict";
import type { FileCaps } from "../model/file-caps";
import { CATALOG_KERNEL } from "../model/kernel";
import { listNames, summarize, summarizeHeld } from "../model/summary";
import type { MainProcess } from "./report";
import { isUnknowable } from "./templates";

export interface User {
  /** Such as "root" or "user app". */
  readonly label: string;
  /** The rules tell only root from others, so any other user stands as 1000. */
  readonly uid: 0 | 1000;
}

export const ROOT: User = { label: "root", uid: 0 };
export const ordinaryUser = (label: string): User => ({ label, uid: 1000 });

/** Reads `name`, `1000` or `name:group`. Gives undefined if there is none, or it cannot be known. */
export function userNamed(text = ""): User | undefined {
  const name = text.split(":", 1)[0] ?? "";
  if (name === "" || isUnknowable(name)) return undefined;
  return /^(?:root|0+)$/.test(name) ? ROOT : ordinaryUser(`user ${name}`);
}

export const PLAIN_PROGRAM = "The program has no file capabilities and is not set-user-ID.";

/** Gives undefined if the kernel refuses to execute the program. */
export function setsAfterExec(caller: Caller, caps?: FileCaps): FiveSets | undefined {
  const prediction = predictExec(caller, plainFile({ caps }));
  return prediction.outcome === "runs" ? prediction.after.sets : undefined;
}

const NAMES_IN_A_LINE = 5;

/** One line, for a CodeLens. */
export function headline({ user, sets, defaults }: MainProcess): string {
  if (!sets) return `As ${user}: cannot start (Operation not permitted)`;
  const { effective, permitted, bounding } = sets;
  const held = effective.equals(permitted)
    ? describe(effective, defaults)
    : summarizeHeld(sets, CATALOG_KERNEL, NAMES_IN_A_LINE);
  const limit = bounding.equals(permitted) ? "" : ` · bounding: ${describe(bounding, defaults)}`;
  return `As ${user}: ${permitted.isEmpty ? "no capabilities" : held}${limit}`;
}

/** As a difference from the defaults, where that is the shortest way to say it. */
function describe(set: CapSet, defaults: CapSet | undefined): string {
  const plain = summarize(set, CATALOG_KERNEL, NAMES_IN_A_LINE);
  if (!defaults) return plain;
  const [more, fewer] = [set.minus(defaults), defaults.minus(set)];
  if (more.size + fewer.size >= Math.min(set.size, CATALOG_KERNEL.all.minus(set).size)) return plain;
  const change = (word: string, names: CapSet): string =>
    names.isEmpty ? "" : ` ${word} ${listNames(names, undefined, NAMES_IN_A_LINE)}`;
  return `the default ${defaults.size}${change("plus", more)}${change("without", fewer)}`;
}
