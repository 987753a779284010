import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url)).replace(/[\\/]$/, "");

/** Every file below a folder of the project, as sorted paths from its root. */
export const filesIn = (folder) =>
  fs
    .readdirSync(path.join(ROOT, folder), { recursive: true })
    .map((file) => `${folder}/${file.replaceAll(path.sep, "/")}`)
    .filter((file) => fs.statSync(path.join(ROOT, file)).isFile())
    .sort();

/** The program's path, or undefined. Administrators' tools count even where PATH leaves them out. */
export const findProgram = (name) =>
  [...(process.env.PATH ?? "").split(path.delimiter), "/usr/sbin", "/sbin"]
    .map((folder) => path.join(folder, name))
    .find((file) => fs.existsSync(file));
