import { randomUUID } from "node:crypto";
import * as vscode from "vscode";

/** The empty page. It holds nobody's text: that arrives in messages and is drawn as text nodes. */
export function inspectorHtml(webview: vscode.Webview, extension: vscode.Uri): string {
  const nonce = randomUUID();
  const uri = (path: string): string => webview.asWebviewUri(vscode.Uri.joinPath(extension, path)).toString();
  const policy = `default-src 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'; base-uri 'none'; form-action 'none'`;
  return `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="UTF-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="stylesheet" href="${uri("media/inspector.css")}">
    <title>Capscope Inspector</title>
  </head>
  <body>
    <p id="problem" role="alert"></p>
    <p id="spoken" class="spoken" role="status"></p>
    <main></main>
    <script nonce="${nonce}" src="${uri("dist/inspector.js")}"></script>
  </body>
</html>`;
}
