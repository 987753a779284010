// YAML and JSON as one kind of tree, in which everything knows its place in the file.
import type { Span } from "../../model/errors";
import { checkLimit } from "../limits";
import type { Word } from "../report";

interface Common {
  /** With its quotes. A list's or a map's runs from its start to the end of its last item. */
  readonly raw: Span;
  /** Under a YAML anchor: an edit here changes every place that uses it. */
  readonly isShared: boolean;
  /** Nodes in it, with aliases expanded. */
  readonly size: number;
}

export interface Scalar extends Common, Word {
  readonly kind: "scalar";
}

export interface List extends Common {
  readonly kind: "list";
  readonly items: readonly Node[];
  /** In brackets. */
  readonly isFlow: boolean;
}

export interface Mapping extends Common {
  readonly kind: "map";
  readonly fields: ReadonlyMap<string, Field>;
}

export interface Field {
  readonly key: Scalar;
  readonly node: Node;
}

export type Node = Scalar | List | Mapping;

export const fieldOf = (node: Node | undefined, key: string): Field | undefined =>
  node?.kind === "map" ? node.fields.get(key) : undefined;

export const childOf = (node: Node | undefined, ...keys: string[]): Node | undefined =>
  keys.reduce((parent, key) => fieldOf(parent, key)?.node, node);

export function scalarOf(node: Node | undefined, ...keys: string[]): Scalar | undefined {
  const child = childOf(node, ...keys);
  return child?.kind === "scalar" ? child : undefined;
}

export const itemsOf = (node: Node | undefined): readonly Node[] => (node?.kind === "list" ? node.items : []);

export const scalarsOf = (node: Node | undefined): Scalar[] => itemsOf(node).filter((item) => item.kind === "scalar");

/** YAML 1.1's spellings count, as they do for Kubernetes and Compose. */
export const isTrue = (scalar: Scalar | undefined): scalar is Scalar => /^(?:true|yes|on)$/i.test(scalar?.value ?? "");
export const isFalse = (scalar: Scalar | undefined): scalar is Scalar =>
  /^(?:false|no|off)$/i.test(scalar?.value ?? "");

interface Open {
  readonly kind: "list" | "map";
  readonly start: number;
  readonly isFlow: boolean;
  readonly anchor: string | undefined;
  readonly isShared: boolean;
  readonly children: Node[];
}

/** Builds trees from a parser's events. An alias shares its anchor's node, and is never copied. */
export class TreeBuilder {
  readonly roots: Node[] = [];
  private readonly stack: Open[] = [];
  private readonly anchors = new Map<string, Node>();
  private expansion = 0;
  private end = 0;

  open(kind: Open["kind"], start: number, isFlow: boolean, anchor?: string): void {
    checkLimit("nesting", this.stack.length + 1);
    this.stack.push({ kind, start, isFlow, anchor, isShared: this.isShared(anchor), children: [] });
    this.end = start + 1;
  }

  close(): void {
    const open = this.stack.pop();
    if (!open) return;
    const { children: items, isFlow, isShared } = open;
    const raw = { start: open.start, end: this.end };
    const size = items.reduce((sum, item) => sum + item.size, 1);
    const node: Node =
      open.kind === "list"
        ? { kind: "list", raw, isShared, size, items, isFlow }
        : { kind: "map", raw, isShared, size, fields: fieldsOf(items) };
    this.add(node, open.anchor);
  }

  /** A value that was left out has no `span`. */
  scalar(value: string, span: Span = { start: this.end, end: this.end }, isQuoted = false, anchor?: string): void {
    const raw = isQuoted ? { start: span.start - 1, end: span.end + 1 } : span;
    this.end = raw.end;
    this.add({ kind: "scalar", raw, isShared: this.isShared(anchor), size: 1, value, span }, anchor);
  }

  alias(name: string, span: Span): void {
    const node = this.anchors.get(name);
    if (!node) return this.scalar(`*${name}`, span);
    checkLimit("aliasExpansion", (this.expansion += node.size));
    this.end = span.end;
    this.add(node);
  }

  private isShared(anchor: string | undefined): boolean {
    return anchor !== undefined || (this.stack.at(-1)?.isShared ?? false);
  }

  private add(node: Node, anchor?: string): void {
    if (anchor !== undefined) this.anchors.set(anchor, node);
    (this.stack.at(-1)?.children ?? this.roots).push(node);
  }
}

/** `items` are keys and values in turn. A map's own keys win over those that `<<` merges in. */
function fieldsOf(items: readonly Node[]): Map<string, Field> {
  const fields = new Map<string, Field>();
  for (let index = 0; index < items.length; index += 2) {
    const key = items[index];
    const node = items[index + 1];
    if (key?.kind !== "scalar" || !node) continue;
    if (key.value !== "<<") {
      fields.set(key.value, { key, node });
      continue;
    }
    for (const merged of node.kind === "list" ? node.items : [node]) {
      if (merged.kind !== "map") continue;
      for (const [name, field] of merged.fields) if (!fields.has(name)) fields.set(name, field);
    }
  }
  return fields;
}
