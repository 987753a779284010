import fs from "node:fs";
import path from "node:path";
import { ROOT } from "./project.mjs";

/** The licences of the packages whose code is among these bundled files. */
export function noticesFor(files) {
  const folders = new Set(files.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const notices = [...folders].sort().map((folder) => {
    const read = (file) => fs.readFileSync(path.resolve(ROOT, folder, file), "utf8");
    const { name, version, license } = JSON.parse(read("package.json"));
    const file = fs.readdirSync(path.resolve(ROOT, folder)).find((entry) => /^licen[sc]e/i.test(entry));
    return `${name} ${version}\n\n${file ? read(file).trim() : license}\n`;
  });
  return notices.join(`\n${"-".repeat(80)}\n\n`);
}
