// Stands for `bgl lsp`, and notes in the file named by its first argument when it starts and stops.

import { appendFileSync } from "node:fs";
import process from "node:process";
import { createMessageConnection } from "vscode-jsonrpc/node";

const [journal, ...command] = process.argv.slice(2);
if (command.join(" ") !== "lsp") process.exit(command.join(" ") === "lsp --help" ? 0 : 2);

const connection = createMessageConnection(process.stdin, process.stdout);
connection.onRequest("initialize", () => {
  appendFileSync(journal, "start ");
  return { capabilities: {} };
});
connection.onRequest("shutdown", () => appendFileSync(journal, "stop "));
connection.onNotification("exit", () => process.exit(0));
connection.listen();
