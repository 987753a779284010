import * as vscode from "vscode";
import { DrawnTree } from "../../views/drawn-tree";
import { isRunning, messageOf, nodesOf, type Shown, type TraceNode } from "../../views/trace/nodes";

export const VIEW_ID = "capscope.trace";

/** It is hidden while it has nothing to show. */
export class TraceView {
  private roots: TraceNode[] = [];
  private readonly tree = new DrawnTree<TraceNode>({
    childrenOf: (node) => [...(node ? (node.children ?? []) : this.roots)],
    itemOf: ({ item }) => item,
  });
  private readonly view = vscode.window.createTreeView(VIEW_ID, { treeDataProvider: this.tree });

  async show(shown: Shown | undefined): Promise<void> {
    this.roots = shown ? nodesOf(shown) : [];
    this.view.description = shown?.subject;
    this.view.message = shown && messageOf(shown);
    void this.tree.redrawChanges();
    const state = shown && (isRunning(shown) ? "running" : shown.grantee ? "answered" : "ended");
    await vscode.commands.executeCommand("setContext", "capscope.trace.state", state);
  }

  dispose(): void {
    this.view.dispose();
  }
}
