import assert from "node:assert/strict";
import fs from "node:fs";
import { setTimeout } from "node:timers/promises";
import * as vscode from "vscode";
import { eventually } from "../support/machine";

describe("the Processes view", () => {
  it("reads /proc again and again while it shows, and not at all once it is hidden", async () => {
    const settings = vscode.workspace.getConfiguration("capscope.processes");
    const { openSync } = fs;
    let readings = 0;
    fs.openSync = (path, ...rest) => {
      if (path === "/proc/1/status") readings++;
      return openSync(path, ...rest);
    };
    try {
      await settings.update("refreshSeconds", 0.5);
      await vscode.commands.executeCommand("capscope.processes.focus");
      await eventually(() => assert.ok(readings >= 4));

      await vscode.commands.executeCommand("workbench.view.explorer");
      // A reading may still be under way at first.
      await eventually(async () => {
        readings = 0;
        await setTimeout(1500);
        assert.equal(readings, 0);
      });
    } finally {
      fs.openSync = openSync;
      await settings.update("refreshSeconds", undefined);
    }
  });
});
