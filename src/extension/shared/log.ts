import * as vscode from "vscode";

let channel: vscode.LogOutputChannel | undefined;

/** Made on first use, so that activation opens no file. */
export const log = (): vscode.LogOutputChannel =>
  (channel ??= vscode.window.createOutputChannel("Capscope", { log: true }));
