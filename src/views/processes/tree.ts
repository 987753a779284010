import { isDeepStrictEqual } from "node:util";
import * as vscode from "vscode";
import { sameSets } from "../../model/cap-state";
import { messageOf } from "../../model/errors";
import type { Syscalls } from "../../native/helper/protocol";
import { readDetails } from "../../native/proc/details";
import { type ProcessRef, refOf } from "../../native/proc/processes";
import type { Status } from "../../native/proc/status";
import { readUsers, userName } from "../../native/users";
import { arrange, type Arrangement, type Display, TOP } from "./arrange";
import { detailNodes, idOf, itemOf, partsOf, type ProcessNode } from "./nodes";

/** The editor converts a parent's rows in one go, so thousands at once would stall it. */
const PAGE = 100;
/** With more processes than this, only the top level starts open. */
const MOST_UNFOLDED = 400;

export class ProcessTree implements vscode.TreeDataProvider<ProcessNode> {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changed.event;

  private arrangement: Arrangement = { children: new Map(), matches: 0, leading: new Set() };
  private arranged: { processes: readonly Status[]; display: Display } | undefined;
  private users = new Map<number, string>();
  private readonly pages = new Map<number, number>();
  /** The details on screen, as JSON. They can change while the list of processes does not. */
  private readonly openDetails = new Map<ProcessRef, string>();

  constructor(private readonly sys: Syscalls) {}

  /** Redraws only if something differs, which leaves an open tooltip or menu alone. Gives the number that match. */
  async show(processes: readonly Status[], display: Display): Promise<number> {
    const previous = this.arrangement;
    if (processes !== this.arranged?.processes || !isDeepStrictEqual(display, this.arranged.display)) {
      this.arranged = { processes, display };
      this.users = readUsers();
      this.arrangement = arrange(processes, display, this.users);
    }
    const current = this.arrangement;
    if (!looksAlike(previous, current) || (await this.haveDetailsChanged())) this.redraw();
    return current.matches;
  }

  showMore(parent: number): void {
    this.pages.set(parent, (this.pages.get(parent) ?? 1) + 1);
    this.redraw();
  }

  getTreeItem(node: ProcessNode): vscode.TreeItem {
    const item = Object.assign(itemOf(node), { id: node.id });
    if (node.kind === "process" && this.arrangement.children.has(node.status.pid)) {
      const isSmall = this.arrangement.matches <= MOST_UNFOLDED;
      if (isSmall || node.status.ppid === TOP) item.collapsibleState = vscode.TreeItemCollapsibleState.Expanded;
    }
    return item;
  }

  getChildren(node?: ProcessNode): ProcessNode[] | Promise<ProcessNode[]> {
    if (!node) return this.processesUnder(TOP);
    if (node.kind !== "process" && node.kind !== "details") return partsOf(node);

    const { process } = node;
    if (node.kind === "details" || !this.arrangement.children.has(process.pid)) return this.openDetailsOf(process);
    // A parent's details are folded into one row, so that they do not bury its children.
    const details: ProcessNode = { kind: "details", id: `${node.id}/details`, process };
    return [...(this.arrangement.leading.has(process.pid) ? [] : [details]), ...this.processesUnder(process.pid)];
  }

  /** Only for the rows of processes, which are all that is ever revealed. */
  getParent(node: ProcessNode): ProcessNode | undefined {
    if (node.kind !== "process") return undefined;
    const { status } = node;
    const isUnderParent = this.arrangement.children.get(status.ppid)?.some(({ pid }) => pid === status.pid);
    const parent = isUnderParent ? this.arranged?.processes.find(({ pid }) => pid === status.ppid) : undefined;
    return parent && this.nodeOf(parent);
  }

  /** The topmost row that passes the filter. */
  firstMatch(): ProcessNode | undefined {
    const { children, leading } = this.arrangement;
    let first = children.get(TOP)?.[0];
    while (first && leading.has(first.pid)) first = children.get(first.pid)?.[0];
    return first && this.nodeOf(first);
  }

  private processesUnder(parent: number): ProcessNode[] {
    const all = this.arrangement.children.get(parent) ?? [];
    const limit = PAGE * (this.pages.get(parent) ?? 1);
    const nodes = all.slice(0, limit).map((status) => this.nodeOf(status));
    if (all.length > limit) nodes.push({ kind: "more", id: `${parent}/more`, parent, count: all.length - limit });
    return nodes;
  }

  private nodeOf(status: Status): ProcessNode {
    // A process that ended a moment ago keeps its row until the next refresh, or its children would vanish too.
    const process = refOf(status.pid) ?? { pid: status.pid, startTime: -1 };
    // A row that is only there to lead to a match is a new row, so that it opens even if it was closed before.
    const id = idOf(process) + (this.arrangement.leading.has(status.pid) ? "/ancestor" : "");
    return { kind: "process", id, process, status, user: userName(status.uid.effective, this.users) };
  }

  private async openDetailsOf(process: ProcessRef): Promise<ProcessNode[]> {
    const nodes = await this.detailsOf(process);
    this.openDetails.set(process, JSON.stringify(nodes));
    return nodes;
  }

  private detailsOf(process: ProcessRef): Promise<ProcessNode[]> {
    return readDetails(process, this.sys).then(
      (details) => detailNodes(process, details),
      (error: unknown) => [{ kind: "note", id: `${idOf(process)}/note`, text: messageOf(error) }],
    );
  }

  private async haveDetailsChanged(): Promise<boolean> {
    for (const [process, shown] of [...this.openDetails]) {
      if (JSON.stringify(await this.detailsOf(process)) !== shown) return true;
    }
    return false;
  }

  private redraw(): void {
    this.openDetails.clear();
    this.changed.fire();
  }
}

function looksAlike(a: Arrangement, b: Arrangement): boolean {
  const isSame = (x: Status, y: Status | undefined): boolean =>
    x.pid === y?.pid &&
    x.name === y.name &&
    x.uid.effective === y.uid.effective &&
    x.isZombie === y.isZombie &&
    sameSets(x.sets, y.sets);

  if (a === b) return true;
  if (a.children.size !== b.children.size || a.leading.size !== b.leading.size) return false;
  if ([...a.leading].some((pid) => !b.leading.has(pid))) return false;
  return [...a.children].every(([parent, rows]) => {
    const others = b.children.get(parent);
    return (
      others?.length === rows.length &&
      rows.every((status, index) => status === others[index] || isSame(status, others[index]))
    );
  });
}
