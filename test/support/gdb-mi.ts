import assert from "node:assert/strict";
import { eventually, start } from "./machine";

/** Starts gdb as a debug adapter does: on pipes, speaking MI. */
export function startGdb(command, options) {
  const child = start([...command, "--interpreter=mi"], options);
  let unread = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (unread += chunk));

  /** Waits for output that matches, and gives the match. */
  const expect = (pattern) =>
    eventually(() => {
      const match = pattern.exec(unread) ?? assert.fail(`gdb did not say ${pattern}, but:\n${unread}`);
      unread = unread.slice(match.index + match[0].length);
      return match;
    });
  return {
    child,
    expect,
    send(line, pattern = /\^done/) {
      child.stdin.write(`${line}\n`);
      return expect(pattern);
    },
  };
}
