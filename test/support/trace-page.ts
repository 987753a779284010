// Drives "Trace Capability Checks", "Find Least Capabilities" and the Trace view. `editor` is a Workbench.
import { shows } from "./workbench";

/** Answers the prompts. What comes next, a dialog or a password, depends on who the editor runs as. */
export async function askToTrace(editor, { command, user, caps = [] }) {
  await editor.command("Capscope: Trace Capability Checks…");
  await editor.answer("(1/3)", command);
  await editor.pick("(2/3)", user);
  await editor.toggle("(3/3)", ...caps);
}

/** Answers the prompts once they are open. With `untilOutput`, success is that text; otherwise it is status 0. */
export async function answerSearch(editor, { command, user, untilOutput = undefined }) {
  await editor.answer("(1/3)", command);
  await editor.pick("(2/3)", user);
  await editor.pick("(3/3)", untilOutput ? "It prints a line" : "It exits with status 0");
  if (untilOutput) await editor.answer("Wait for Output", untilOutput);
}

export async function askToSearch(editor, answers) {
  await editor.command("Capscope: Find Least Capabilities…");
  await answerSearch(editor, answers);
}

export const traceView = (editor) => editor.page.locator('.sidebar .pane:has(h3:text-is("Trace"))');

/** Waits until the text above the view's rows matches. */
export const traceSays = (editor, pattern) => shows(traceView(editor).locator(".message"), pattern, 100_000);

/** Folds the other views away, so that every row of the trace is drawn. */
export async function giveTraceRoom(editor) {
  for (const name of ["Processes", "Files"]) {
    const header = editor.page.locator(`.sidebar .pane-header[aria-label^="${name}"]`);
    if ((await header.getAttribute("aria-expanded")) === "true") await header.locator(".twisty-container").click();
  }
}
