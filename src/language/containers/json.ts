import { visit } from "jsonc-parser";
import { type Node, TreeBuilder } from "./tree";

/** Comments, trailing commas and half-typed text are all read as well as they can be. */
export function parseJson(text: string): Node | undefined {
  const tree = new TreeBuilder();
  let lacksValue = false;
  const scalar = (value: unknown, start: number, length: number): void => {
    const quote = typeof value === "string" ? 1 : 0;
    const end = start + length - (length > 1 && text[start + length - 1] === '"' ? quote : 0);
    tree.scalar(String(value), { start: start + quote, end }, quote === 1);
    lacksValue = false;
  };
  const open = (kind: "list" | "map") => (start: number) => {
    tree.open(kind, start, true);
    lacksValue = false;
  };

  visit(text, {
    onObjectBegin: open("map"),
    onArrayBegin: open("list"),
    onObjectEnd() {
      tree.close();
      lacksValue = false;
    },
    onArrayEnd: () => tree.close(),
    onLiteralValue: scalar,
    onObjectProperty(name, start, length) {
      if (lacksValue) tree.scalar("");
      scalar(name, start, length);
      lacksValue = true;
    },
  });
  return tree.roots[0];
}
