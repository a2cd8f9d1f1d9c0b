// How the `bgl` program is run, and whether it can be.

import { execFile, type ExecFileException } from "node:child_process";
import { homedir } from "node:os";
import { promisify } from "node:util";
import type { Executable } from "vscode-languageclient/node";

const PATIENCE_SECONDS = 10;

/** Not the workspace, which could otherwise supply the program: Windows looks in the working directory first. */
const WORKING_DIRECTORY = homedir();

export function serverCommand(program: string): Executable {
  return { command: program, args: ["lsp"], options: { cwd: WORKING_DIRECTORY } };
}

/** Asks ahead of the client, which would retry a wrong program and then report only a closed connection. */
export async function whyUnusable(program: string): Promise<string | undefined> {
  try {
    const options = { cwd: WORKING_DIRECTORY, timeout: PATIENCE_SECONDS * 1000 };
    await promisify(execFile)(program, ["lsp", "--help"], options);
    return undefined;
  } catch (error) {
    return `"${program}" ${describe(error as ExecFileException)}`;
  }
}

function describe(failure: ExecFileException): string {
  if (failure.code === "ENOENT") return "was not found";
  if (failure.code === "EACCES") return "is not executable";
  if (failure.killed) return `did not answer within ${PATIENCE_SECONDS} seconds`;
  const complaint = failure.stderr?.trim().split(/\r?\n/)[0];
  return `could not run its lsp command (${complaint || failure.message.trim()})`;
}
