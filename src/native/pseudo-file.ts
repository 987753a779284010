import { readFileSync } from "node:fs";
import { valueOf } from "../model/reading";
import { tryReading } from "./errno";

/** A file of /proc or /sys, a character for each byte. Undefined if this kernel lacks it, or it is closed to us. */
export const readPseudoFile = (path: string): string | undefined =>
  valueOf(tryReading(() => readFileSync(path, "latin1").trimEnd()));
