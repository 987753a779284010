import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import { asNobody } from "../support/explaining";
import { afterMounting, capscope, scratch } from "../support/machine";
import { needs } from "../support/needs";

function checksUnder(prefix, ...args) {
  const { checks } = capscope(["doctor", "--json", ...args], { prefix }).json;
  return Object.fromEntries(checks.map(({ code, status, message }) => [code, `${status}: ${message}`]));
}

describe("capscope doctor", () => {
  needs("root", "setpriv", "unshare");

  it("reports the kernel and its own state", () => {
    const checks = checksUnder(asNobody("--bounding-set=-all,+kill"));
    assert.ok(checks.kernel.includes(os.release()));
    assert.ok(checks["last-capability"].includes(fs.readFileSync("/proc/sys/kernel/cap_last_cap", "utf8").trim()));
    assert.match(checks.interface, /^ok: .*version 3/);
    assert.match(checks["own-sets"], /as nobody, with effective: none.*bounding: KILL/);
    assert.match(checks["no-new-privs"], /^ok/);
    assert.match(checks.tracing, /^warning/);
  });

  it("warns that under no_new_privs nothing can elevate", () => {
    const checks = checksUnder([...asNobody("--no-new-privs"), "sh", "-c", '"$@"; exit', "sh"]);
    assert.match(checks["no-new-privs"], /^warning: .*neither sudo nor file capabilities.*begins with sh/);
    assert.match(checks.elevation, /^warning/);
  });

  it("reports what a sandbox hides, and its low ports", () => {
    const lowerPorts = ["sh", "-c", 'echo 80 >/proc/sys/net/ipv4/ip_unprivileged_port_start; "$@"', "sh"];
    const checks = checksUnder(["unshare", "-Urnpf", "--mount-proc", ...lowerPorts]);
    assert.match(checks.confinement, /user namespace/);
    assert.match(checks.visibility, /this pid namespace/);
    assert.match(checks["unprivileged-ports"], /^info: ip_unprivileged_port_start is 80/);
    const hidden = afterMounting("mount -t proc -o hidepid=2 proc /proc");
    assert.match(checksUnder([...hidden, ...asNobody()]).visibility, /^warning: .*hidepid/);
  });

  it("reports a mount on which file capabilities cannot work", () => {
    const folder = scratch();
    const mounted = afterMounting('mount -t ramfs -o nosuid,noexec none "$1"', folder);
    assert.match(checksUnder(mounted, folder)["workspace-mount"], /^warning: .*ramfs.*nosuid.*noexec.*cannot store/);
  });

  it("goes on after a check fails, and keeps a name from breaking the Markdown table", () => {
    const rows = capscope(["doctor", "--markdown", "/no|such<b>"]).stdout.trimEnd().split("\n");
    assert.equal(rows[0], "| Check | Status | Result |");
    assert.match(rows.at(-2), /^\| Workspace mount \| warning \| Cannot open \/no\\\|such\\<b\\>/);
    assert.match(rows.at(-1), /^\| Low ports/);
  });
});
