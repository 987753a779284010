// For tests that run inside the extension host.
import fs from "node:fs";
import path from "node:path";
import * as vscode from "vscode";
import { afterTest } from "./cleanup";

export const extension = vscode.extensions.getExtension("capscope.capscope");
export const workspace = vscode.workspace.workspaceFolders[0].uri.fsPath;

/** Writes a file into the workspace, for this test only. */
export function writeFile(name, content) {
  const file = path.join(workspace, name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, content);
  afterTest(() => fs.rmSync(file, { force: true }));
  return file;
}

/** The Markdown of every hover on the first place where `word` stands. */
export async function hoversOn(document, word) {
  const position = document.positionAt(document.getText().indexOf(word) + 1);
  const hovers = await vscode.commands.executeCommand("vscode.executeHoverProvider", document.uri, position);
  return hovers.flatMap(({ contents }) => contents.map(({ value }) => value)).join("\n");
}
