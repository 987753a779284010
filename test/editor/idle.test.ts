import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import * as vscode from "vscode";
import { eventually } from "../support/machine";

describe("the views", () => {
  it("leave no thread reading, and start none, once they are hidden", async () => {
    const settings = vscode.workspace.getConfiguration("capscope.processes");
    const threads = [];
    const note = (thread) => threads.push(thread);
    const running = () => threads.filter(({ threadId }) => threadId !== -1).length;
    process.on("worker", note);
    try {
      await settings.update("refreshSeconds", 0.5);
      await vscode.commands.executeCommand("capscope.processes.focus");
      await eventually(() => assert.ok(running() > 0));
      await vscode.commands.executeCommand("capscope.processes.refresh");

      await vscode.commands.executeCommand("workbench.view.explorer");
      await eventually(() => assert.equal(running(), 0));
      const started = threads.length;
      await setTimeout(1500);
      assert.equal(threads.length, started);
    } finally {
      process.off("worker", note);
      await settings.update("refreshSeconds", undefined);
    }
  });
});
