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

export class DrawnTree<Node extends { readonly id: string }> implements vscode.TreeDataProvider<Node> {
  private readonly changed = new vscode.EventEmitter<Node[] | undefined>();
  readonly onDidChangeTreeData = this.changed.event;

  // What the editor was last given; the top level is kept under `this`. What it is about to fetch again has no entry, so
  // that it is not asked twice: it queues redraws, and over a slow connection they would pile up.
  private readonly children = new WeakMap<Node | this, Node[]>();
  private readonly looks = new WeakMap<Node, string>();
  private readonly parents = new WeakMap<Node, Node>();

  constructor(private readonly source: TreeSource<Node>) {}

  async getChildren(parent?: Node): Promise<Node[]> {
    const children = await this.source.childrenOf(parent);
    // The editor would keep rows that come too late, and then refuse their ids when it fetches them again.
    if (parent && this.isDiscarded(parent)) return [];
    if (parent) for (const child of children) this.parents.set(child, parent);
    this.children.set(parent ?? this, children);
    return children;
  }

  getTreeItem(node: Node): vscode.TreeItem {
    const item = this.itemOf(node);
    this.looks.set(node, JSON.stringify(item));
    this.children.delete(node);
    if (this.source.startsOpen?.(node)) item.collapsibleState = vscode.TreeItemCollapsibleState.Expanded;
    return item;
  }

  getParent(node: Node): Node | undefined {
    return this.source.parentOf?.(node);
  }

  redrawAll(): void {
    this.children.delete(this);
    this.changed.fire(undefined);
  }

  /** The editor redraws a row together with all that is below it. */
  async redrawChanges(): Promise<void> {
    const stale = await this.staleRows(undefined);
    if (stale === "all") {
      if (this.children.has(this)) this.redrawAll();
      return;
    }
    const unasked = stale.filter((node) => this.looks.delete(node));
    if (unasked.length > 0) this.changed.fire(unasked);
  }

  /** Whether a row above it has been redrawn. */
  private isDiscarded(node: Node): boolean {
    const parent = this.parents.get(node);
    return parent !== undefined && (!this.children.get(parent)?.includes(node) || this.isDiscarded(parent));
  }

  private itemOf(node: Node): vscode.TreeItem {
    return Object.assign(this.source.itemOf(node), { id: node.id });
  }

  /** Compares the drawn rows below a parent with the source. Closed rows count too: they still hold their ids. */
  private async staleRows(parent: Node | undefined): Promise<Node[] | "all"> {
    await setImmediate();
    const drawn = this.children.get(parent ?? this);
    if (!drawn) return [];
    const fresh = await this.source.childrenOf(parent);
    if (drawn.length !== fresh.length || drawn.some(({ id }, index) => id !== fresh[index]?.id)) return "all";

    // The editor knows a row by its object, and hands that to commands, so the object is brought up to date.
    drawn.forEach((node, index) => Object.assign(node, fresh[index]));
    const stale: Node[] = [];
    for (const node of drawn) {
      if (JSON.stringify(this.itemOf(node)) !== this.looks.get(node)) stale.push(node);
      else if (this.children.has(node)) {
        const below = await this.staleRows(node);
        stale.push(...(below === "all" ? [node] : below));
      }
    }
    return stale;
  }
}
