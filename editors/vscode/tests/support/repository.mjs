// Reads the extension's own files and those of the repository around it.

import { readFileSync } from "node:fs";
import { join } from "node:path";

export const EXTENSION = join(import.meta.dirname, "../..");
export const REPOSITORY = join(EXTENSION, "../..");

export const manifest = JSON.parse(readFileSync(join(EXTENSION, "package.json"), "utf8"));

export function readFromRepository(path) {
  return readFileSync(join(REPOSITORY, path), "utf8");
}
