import * as vscode from "vscode";
import { isRunning, messageOf, nodesOf, type Shown, type TraceNode } from "../../views/trace/nodes";

export const VIEW_ID = "capscope.trace";

/** It is hidden while it has nothing to show. */
export class TraceView {
  private roots: TraceNode[] = [];
  private readonly changed = new vscode.EventEmitter<undefined>();
  private readonly view = vscode.window.createTreeView<TraceNode>(VIEW_ID, {
    treeDataProvider: {
      onDidChangeTreeData: this.changed.event,
      getChildren: (node) => [...(node ? (node.children ?? []) : this.roots)],
      getTreeItem: ({ id, item }) => Object.assign(item, { id }),
    },
  });

  async show(shown: Shown | undefined): Promise<void> {
    this.roots = shown ? nodesOf(shown) : [];
    this.view.description = shown?.subject;
    this.view.message = shown && messageOf(shown);
    this.changed.fire(undefined);
    const state = shown && (isRunning(shown) ? "running" : shown.grantee ? "answered" : "ended");
    await vscode.commands.executeCommand("setContext", "capscope.trace.state", state);
  }

  dispose(): void {
    this.view.dispose();
    this.changed.dispose();
  }
}
