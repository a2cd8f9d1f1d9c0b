// Starts and stops `bgl lsp` and the client that talks to it.

import { commands, type LogOutputChannel, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { serverCommand, whyUnusable } from "./program";

export class Server {
  private client: LanguageClient | undefined;
  /** Starts and stops take turns, so that two quick restarts cannot leave two servers running. */
  private turn: Promise<void> = Promise.resolve();

  constructor(private readonly log: LogOutputChannel) {}

  restart(): Promise<void> {
    return this.inTurn(async () => {
      await this.stopClient();
      await this.startClient();
    });
  }

  stop(): Promise<void> {
    return this.inTurn(() => this.stopClient());
  }

  /** The client shows its own failures to the user, so they are only logged here. */
  private inTurn(step: () => Promise<void>): Promise<void> {
    this.turn = this.turn.then(step).catch((error: unknown) => {
      this.log.error(String(error));
    });
    return this.turn;
  }

  private async startClient(): Promise<void> {
    // A program can name files and databases to read.
    if (!workspace.isTrusted) {
      this.log.info("The language server starts once the workspace is trusted.");
      return;
    }
    const program = workspace.getConfiguration("bgl").get<string>("path")?.trim() || "bgl";
    const reason = await whyUnusable(program);
    if (reason !== undefined) {
      // Awaiting the answer would hold up the next restart.
      void this.reportUnusable(reason);
      return;
    }
    this.client = new LanguageClient("bgl", "bgl", serverCommand(program), {
      // Other schemes, such as git's, hold old versions whose diagnostics would be noise.
      documentSelector: ["bgl", "pgraph"].flatMap((language) =>
        ["file", "untitled"].map((scheme) => ({ language, scheme })),
      ),
      outputChannel: this.log,
    });
    await this.client.start();
  }

  private async stopClient(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    // A server that hangs or has died must not keep its successor from starting.
    await client?.dispose().catch((error: unknown) => {
      this.log.warn(String(error));
    });
  }

  private async reportUnusable(reason: string): Promise<void> {
    const remedy = "Install bgl, or set bgl.path to its absolute path.";
    const message = `The bgl language server cannot start: ${reason}. ${remedy}`;
    this.log.error(message);
    if (await window.showErrorMessage(message, "Open Settings")) {
      await commands.executeCommand("workbench.action.openSettings", "bgl.path");
    }
  }
}
