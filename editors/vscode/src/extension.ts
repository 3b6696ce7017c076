// Starts `epsc lsp` for Epsilon files.

import { type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

export async function activate(context: ExtensionContext): Promise<void> {
  const settings = workspace.getConfiguration("epsilon");
  const command = settings.get("compiler", "epsc");
  const folders = settings.get<string[]>("linkFolders", []);
  const client = new LanguageClient(
    "epsilon",
    "Epsilon",
    { command, args: ["lsp", ...folders.flatMap((folder) => ["-I", folder])] },
    { documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "epsilon" })) },
  );
  context.subscriptions.push(client);
  try {
    await client.start();
  } catch {
    void window.showErrorMessage(
      `Cannot start ${command}. Install it, or give its path in the setting epsilon.compiler.`,
    );
  }
}
