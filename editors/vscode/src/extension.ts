// The entry point: ties the language server to the editor's command, setting and trust.

import { commands, type ExtensionContext, window, workspace } from "vscode";
import { Server } from "./server";

let server: Server | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const log = window.createOutputChannel("bgl", { log: true });
  server = new Server(log);
  const restart = async (): Promise<void> => server?.restart();
  context.subscriptions.push(
    log,
    commands.registerCommand("bgl.restartServer", restart),
    workspace.onDidGrantWorkspaceTrust(restart),
    workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("bgl.path")) await restart();
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
