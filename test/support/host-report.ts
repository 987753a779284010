// A server's extension host has no output that reaches us, so code in it reports through files. A desktop's has.
import fs from "node:fs";
import { format } from "node:util";

const report = process.env.CAPSCOPE_REPORT;

export const print = (...args) => (report ? fs.appendFileSync(report, `${format(...args)}\n`) : console.log(...args));

export function finish(outcome) {
  if (report) fs.writeFileSync(`${report}.outcome`, JSON.stringify({ outcome }));
}
