import * as vscode from "vscode";
import { attempt, CapscopeError } from "../../model/errors";
import { inert } from "../../views/inert";
import { answered } from "./commands";

/** An input box that shows a parser's errors as the user types, and gives what it parsed. */
export async function askFor<T>(
  parse: (text: string) => T,
  options: vscode.InputBoxOptions & { title: string },
): Promise<T> {
  const validateInput = (text: string): string | undefined => {
    const parsed = attempt(() => parse(text));
    return parsed instanceof CapscopeError ? inert(parsed.message) : undefined;
  };
  const box = { ignoreFocusOut: true, ...options, title: inert(options.title), validateInput };
  return parse(answered(await vscode.window.showInputBox(box)));
}

/** A list that stays open without the focus, which a webview or a terminal may take a moment after it has opened. */
export const choose = async <T extends vscode.QuickPickItem>(
  items: readonly T[],
  options: vscode.QuickPickOptions,
): Promise<T> => answered(await vscode.window.showQuickPick(items, { ...options, ignoreFocusOut: true }));

export async function copy(text: string): Promise<void> {
  await vscode.env.clipboard.writeText(text);
  vscode.window.setStatusBarMessage(inert(`Copied ${text.length > 60 ? `${text.slice(0, 60)}…` : text}`), 3000);
}
