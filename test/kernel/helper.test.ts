import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import { CapSet } from "../../src/model/cap-set";
import { experiment, Helper } from "../../src/native/helper/client";
import { capget } from "../../src/native/sys/thread";
import { afterTest } from "../support/cleanup";
import { compile, eventually, hasEnded, ROOT, scratch, start, statusOf } from "../support/machine";
import { needs } from "../support/needs";

function newHelper(options) {
  const helper = new Helper(options);
  afterTest(() => helper.dispose());
  return helper;
}

const without = (hex, ...names) =>
  CapSet.fromHex(hex)
    .drop(...names)
    .toHex();

describe("capset in an experiment", () => {
  needs("root");

  it("loses raw sockets with NET_RAW, regains them, and then loses them for good", () =>
    experiment(async (helper) => {
      const full = await helper.call("capget", { tid: 0 });
      const lowered = { ...full, effective: without(full.effective, "NET_RAW") };
      assert.equal(await helper.call("tryRawSocket", {}), null);

      await helper.call("capset", lowered);
      assert.equal(await helper.call("tryRawSocket", {}), "EPERM");
      await helper.call("capset", full);
      assert.equal(await helper.call("tryRawSocket", {}), null);

      await helper.call("capset", { ...lowered, permitted: lowered.effective });
      await assert.rejects(
        helper.call("capset", full),
        /NET_RAW cannot become permitted: the permitted set can only shrink/,
      );
      assert.equal(await helper.call("tryRawSocket", {}), "EPERM");
    }));

  it("changes all or nothing, and names the rule", () =>
    experiment(async (helper) => {
      const hex = (...names) => CapSet.of(...names).toHex();
      const state = { effective: hex("KILL"), permitted: hex("KILL", "CHOWN"), inheritable: hex() };
      await helper.call("prctl", { operation: "dropBounding", value: 0 });
      await helper.call("capset", state);

      for (const [change, rule] of [
        [{ permitted: hex("CHOWN") }, /KILL cannot be effective/],
        [{ effective: hex(), inheritable: hex("BPF") }, /BPF cannot become inheritable: without SETPCAP/],
        [
          { effective: hex(), inheritable: hex("CHOWN") },
          /CHOWN cannot become inheritable: only what is in the bounding set/,
        ],
        [{ effective: hex(), permitted: hex(63) }, /CAP_63 cannot become permitted/],
      ]) {
        await assert.rejects(helper.call("capset", { ...state, ...change }), rule);
        assert.deepEqual(await helper.call("capget", { tid: helper.pid }), state);
      }
    }));

  it("changes ambient, bounding, securebits and no_new_privs through prctl", () =>
    experiment(async (helper) => {
      const prctl = (operation, value) => helper.call("prctl", { operation, value });
      await assert.rejects(prctl("raiseAmbient", 5), /Cannot raise an ambient capability: operation not permitted/);
      await helper.call("capset", { ...(await helper.call("capget", { tid: 0 })), inheritable: "0000000000000021" });
      for (const [operation, value] of [
        ["raiseAmbient", 5],
        ["raiseAmbient", 0],
        ["lowerAmbient", 0],
        ["dropBounding", 13],
        ["setSecurebits", 1],
        ["setNoNewPrivs"],
      ]) {
        await prctl(operation, value);
      }
      const { CapAmb, NoNewPrivs } = statusOf(helper.pid);
      assert.deepEqual([CapAmb, NoNewPrivs], ["0000000000000020", "1"]);
      assert.deepEqual(
        [await prctl("boundingHas", 13), await prctl("boundingHas", 12), await prctl("securebits")],
        [0, 1, 1],
      );
    }));
});

describe("capget", () => {
  needs("capabilities", "gcc");

  it("reads any thread, in every version", async () => {
    const child = start([compile("one-thread-drops", `${scratch()}/threads`, "-pthread")]);
    const tid = Number((await once(child.stdout, "data")).toString());
    const helper = newHelper();
    assert.equal((await helper.call("capget", { tid })).effective, "0000000000000000");
    assert.equal((await helper.call("capget", { tid: child.pid })).effective, statusOf(child.pid).CapEff);
    await assert.rejects(helper.call("capget", { tid: 2 ** 23 }), { code: "not-found" });

    const { permitted } = capget(tid, 3);
    assert.deepEqual(capget(tid, 2).permitted, permitted);
    assert.deepEqual(capget(tid, 1).permitted, permitted.intersect(CapSet.upTo(31)));
  });
});

describe("the helper process", () => {
  const version = (helper) => helper.call("interfaceVersion", {});

  it("starts on first use, and refuses what would cripple it or is malformed", async () => {
    const helper = newHelper();
    assert.equal(helper.pid, undefined);
    const none = CapSet.empty.toHex();
    await assert.rejects(
      helper.call("capset", { effective: none, permitted: none, inheritable: none }),
      /Only an experiment/,
    );
    await assert.rejects(helper.call("prctl", { operation: "setNoNewPrivs" }), /Only an experiment/);
    await assert.rejects(helper.call("inspectFile", { path: "/bin/sh\0x" }), /at "path": must not hold a NUL/);
    assert.equal(await version(helper), 3);
  });

  it("fails a request when it is killed in the middle, and starts again", async () => {
    const helper = newHelper();
    await version(helper);
    const { pid } = helper;
    process.kill(pid, "SIGSTOP");
    const request = version(helper);
    process.kill(pid, "SIGKILL");
    await assert.rejects(request, { code: "helper-failed" });
    assert.equal(await version(helper), 3);
    assert.notEqual(helper.pid, pid);
  });

  it("does not hand a crashed experiment its privileges back", () =>
    experiment(async (helper) => {
      await version(helper);
      process.kill(helper.pid, "SIGKILL");
      await assert.rejects(version(helper), { code: "helper-failed" });
      await assert.rejects(version(helper), { code: "helper-failed" });
    }));

  const framed = (body) => JSON.stringify(`Content-Length: ${body.length}\r\n\r\n${body}`);
  for (const [fault, reply, code] of [
    ["hangs", '""', "timed-out"],
    ["stops in the middle of a reply", framed("{}").replace("{}", "{"), "timed-out"],
    ["sends noise", '"noise\\r\\n\\r\\n"', "helper-failed"],
    ["sends broken JSON", framed("{oops"), "helper-failed"],
    ["sends a result of the wrong shape", framed('{"jsonrpc":"2.0","id":0,"result":"three"}'), "helper-failed"],
  ]) {
    it(`is killed if it ${fault}`, async () => {
      const script = `${scratch()}/faulty.js`;
      fs.writeFileSync(script, `process.stdin.on("data", () => process.stdout.write(${reply}));`);
      const helper = newHelper({ script, timeoutMs: code === "timed-out" ? 500 : 60_000 });
      await assert.rejects(version(helper), { code });
      await eventually(() => assert.ok(hasEnded(helper.pid)));
    });
  }

  it("dies with its parent, even when it is stuck", async () => {
    const script = `
      const helper = new (require("./src/native/helper/client").Helper)();
      helper.call("interfaceVersion", {}).then(() => console.log(String(helper.pid)));`;
    const parent = start([process.execPath, "--require", "tsx/cjs", "-e", script], { cwd: ROOT });
    const pid = Number((await once(parent.stdout, "data")).toString());
    process.kill(pid, "SIGSTOP");
    parent.kill("SIGKILL");
    await eventually(() => assert.ok(hasEnded(pid)));
  });
});
