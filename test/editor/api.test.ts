import assert from "node:assert/strict";
import fs from "node:fs";
import * as vscode from "vscode";
import { extension } from "../support/in-editor";

describe("the extension", () => {
  it("registers every command that it declares, and every menu entry is declared", async () => {
    await extension.activate();
    const { commands, menus } = extension.packageJSON.contributes;
    const declared = commands.map(({ command }) => command);
    const registered = await vscode.commands.getCommands();
    assert.deepEqual(
      declared.filter((command) => !registered.includes(command)),
      [],
    );
    assert.deepEqual(
      Object.values(menus)
        .flat()
        .filter(({ command }) => command && !declared.includes(command)),
      [],
    );
  });

  it("returns version 1 of its API", async () => {
    const api = await extension.activate();
    assert.equal(api.version, 1);
    assert.equal(api.capabilities[13].name, "CAP_NET_RAW");

    const state = api.CapState.empty.raise("permitted", "net_raw", 12).raise("effective", "CAP_NET_RAW");
    assert.equal(api.formatText(state), "cap_net_raw=ep cap_net_admin+p");
    assert.ok(api.decodeExternal(api.encodeExternal(state)).equals(state));
    assert.throws(() => api.parseText("cap_kil=p"), { span: { start: 0, end: 7 }, suggestion: "cap_kill" });

    const lastCap = Number(fs.readFileSync("/proc/sys/kernel/cap_last_cap", "utf8"));
    assert.equal(api.runningKernel().lastCap, lastCap);
    assert.equal(api.allCapabilities().size, lastCap + 1);
    assert.equal(await api.interfaceVersion(), 3);
  });

  it("uses its helper without loading koffi into the extension host", async () => {
    await (await extension.activate()).interfaceVersion();
    assert.doesNotMatch(fs.readFileSync("/proc/self/maps", "utf8"), /koffi/);
  });
});
