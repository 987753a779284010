import { createRequire } from "node:module";
import type * as Koffi from "koffi";
import { CapscopeError } from "../../model/errors";

function load(): typeof Koffi {
  try {
    return createRequire(__filename)("koffi") as typeof Koffi;
  } catch (error) {
    const message = `This needs koffi's binary for ${process.platform}-${process.arch}, which is missing or does not load.`;
    throw new CapscopeError("unsupported", `${message} Install the Capscope package for this platform.`, {
      cause: error,
    });
  }
}

/** Loaded here, and not by an import, so that a missing binary gets an explanation. */
export const koffi = load();
