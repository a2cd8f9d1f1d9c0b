import type { SentFile } from "../protocol";

/** A program as it is edited: one file of text, and the data that it reads. */
export interface Source {
  name: string;
  text: string;
  data: SentFile[];
}

export function isPathScript(name: string): boolean {
  return name.endsWith(".pgraph");
}
