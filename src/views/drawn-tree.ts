// A tree view that redraws only the rows that have changed. While the editor redraws a parent's children, which takes a
// round trip to a remote host, a command on one of them loses its argument. A redraw also closes tooltips, and VS Code
// keeps a little memory for every row that it has ever drawn.
import { setImmediate } from "node:timers/promises";
import * as vscode from "vscode";

export interface TreeSource<Node> {
  /** Without a parent, the top level. */
  childrenOf(parent: Node | undefined): Node[] | Promise<Node[]>;
  itemOf(node: Node): vscode.TreeItem;
  /** Needed to reveal a row. */
  parentOf?(node: Node): Node | undefined;
  /** Opens a new row whose item is closed. A change in this alone redraws nothing. */
  startsOpen?(node: Node): boolean;
}

export class DrawnTree<Node extends { readonly id: string }> implements vscode.Disposable {
  readonly view: vscode.TreeView<Node>;
  private readonly changed = new vscode.EventEmitter<Node | Node[] | undefined>();
  private readonly subscriptions: vscode.Disposable;
  /** What the editor was last given. The top level is kept under `this`. */
  private readonly children = new WeakMap<Node | this, Node[] | Promise<Node[]>>();
  private readonly looks = new WeakMap<Node, string>();
  private readonly closed = new WeakSet<Node>();

  constructor(
    viewId: string,
    private readonly source: TreeSource<Node>,
    options: { readonly showCollapseAll?: boolean } = {},
  ) {
    const treeDataProvider: vscode.TreeDataProvider<Node> = {
      onDidChangeTreeData: this.changed.event,
      getParent: (node) => source.parentOf?.(node),
      getChildren: (parent) => {
        const children = source.childrenOf(parent);
        this.children.set(parent ?? this, children);
        return children;
      },
      getTreeItem: (node) => {
        const item = this.itemOf(node);
        this.looks.set(node, JSON.stringify(item));
        if (source.startsOpen?.(node)) item.collapsibleState = vscode.TreeItemCollapsibleState.Expanded;
        return item;
      },
    };
    this.view = vscode.window.createTreeView(viewId, { ...options, treeDataProvider });
    this.subscriptions = vscode.Disposable.from(
      this.view,
      this.changed,
      this.view.onDidCollapseElement(({ element }) => this.closed.add(element)),
      this.view.onDidExpandElement(({ element }) => this.closed.delete(element) && this.redrawChanges(element)),
    );
  }

  redrawAll(): void {
    this.changed.fire(undefined);
  }

  /** The editor redraws a row together with all that is below it. */
  async redrawChanges(parent?: Node): Promise<void> {
    const stale = await this.staleRows(parent);
    if (stale === "all") this.changed.fire(parent);
    else if (stale.length > 0) this.changed.fire(stale);
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private itemOf(node: Node): vscode.TreeItem {
    return Object.assign(this.source.itemOf(node), { id: node.id });
  }

  /** Compares the open rows below a parent with the source. */
  private async staleRows(parent: Node | undefined): Promise<Node[] | "all"> {
    const given = this.children.get(parent ?? this);
    if (!given || (parent && this.closed.has(parent))) return [];
    await setImmediate();
    const [drawn, fresh] = [await given, await this.source.childrenOf(parent)];
    if (drawn.length !== fresh.length || drawn.some(({ id }, index) => id !== fresh[index]?.id)) return "all";

    // The editor knows a row by its object, and hands that to commands, so the object is brought up to date.
    drawn.forEach((node, index) => Object.assign(node, fresh[index]));
    const stale: Node[] = [];
    for (const node of drawn) {
      const isSame = JSON.stringify(this.itemOf(node)) === this.looks.get(node);
      const below = isSame ? await this.staleRows(node) : "all";
      stale.push(...(below === "all" ? [node] : below));
    }
    return stale;
  }
}
