import assert from "node:assert/strict";
import * as vscode from "vscode";
import { DrawnTree } from "../../src/views/drawn-tree";

describe("a drawn tree", () => {
  /** A tree of two levels that has been drawn once. `requests` collects what it asks the editor to redraw. */
  async function drawnTree() {
    const families = { a: ["a1", "a2"], b: ["b1"] };
    const labels = {};
    const tree = new DrawnTree({
      childrenOf: (parent) =>
        (parent ? (families[parent.id] ?? []) : Object.keys(families)).map((id) => ({ id, label: labels[id] ?? id })),
      itemOf: ({ label }) => new vscode.TreeItem(label),
    });
    const rows = {};
    async function draw(parent) {
      if (parent) tree.getTreeItem((rows[parent.id] = parent));
      for (const child of await tree.getChildren(parent)) await draw(child);
    }
    await draw();
    const requests = [];
    tree.onDidChangeTreeData((nodes) => requests.push(nodes?.map(({ id }) => id).join() ?? "all"));
    return { tree, families, labels, rows, draw, requests };
  }

  it("asks for a changed row, for the parent of a new one, and otherwise for nothing", async () => {
    const { tree, families, labels, rows, requests } = await drawnTree();
    await tree.redrawChanges();
    assert.deepEqual(requests, []);

    labels.a2 = "renamed";
    families.b.push("b2");
    await tree.redrawChanges();
    assert.deepEqual(requests, ["a2,b"]);
    assert.equal(rows.a2.label, "renamed");
  });

  it("asks once, however long the editor takes, and again after it has drawn", async () => {
    const { tree, families, rows, draw, requests } = await drawnTree();
    async function changeTwice(change) {
      for (const round of [1, 2]) {
        change(`${requests.length}.${round}`);
        await Promise.all([tree.redrawChanges(), tree.redrawChanges()]);
      }
    }
    await changeTwice((id) => families.b.push(id));
    // The editor fetches the row, and its children only a round trip later.
    tree.getTreeItem(rows.b);
    await tree.redrawChanges();
    assert.deepEqual(requests, ["b"]);

    await draw(rows.b);
    await changeTwice((id) => families.b.push(id));
    await changeTwice((id) => (families[`new ${id}`] = []));
    assert.deepEqual(requests, ["b", "b", "all"]);
  });

  it("gives no rows below one that was discarded while they were fetched", async () => {
    const { tree, families, rows } = await drawnTree();
    families.a1 = ["late"];
    assert.equal((await tree.getChildren(rows.a1)).length, 1);
    const fetching = tree.getChildren(rows.a1);
    tree.getTreeItem(rows.a);
    assert.deepEqual(await fetching, []);
  });
});
