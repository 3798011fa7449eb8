/** A webview's page. It holds nothing of a score, and may load only its own two files. */

import { randomUUID } from "node:crypto";
import { Uri, type Webview } from "vscode";

export function showPage(webview: Webview, extension: Uri, name: string, body: string): void {
  const [nonce, assets] = [randomUUID(), Uri.joinPath(extension, "dist", name, "webview")];
  const asset = (file: string) => webview.asWebviewUri(Uri.joinPath(assets, file)).toString();
  const policy = `default-src 'none'; img-src data:; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'; base-uri 'none'; form-action 'none'`;
  webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [assets] };
  webview.html = `<!DOCTYPE html>
<html lang="en">
<head>
  <meta charset="UTF-8">
  <meta http-equiv="Content-Security-Policy" content="${policy}">
  <link rel="stylesheet" nonce="${nonce}" href="${asset("style.css")}">
</head>
<body>
${body}
  <script nonce="${nonce}" src="${asset("main.js")}"></script>
</body>
</html>`;
}
