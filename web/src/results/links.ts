import { button } from "../dom";

/** Where a result can lead. */
export interface Links {
  ask(query: string): void;
  showNode(key: string): void;
  /** With no names, it takes the highlight off. */
  showPath(names: string[]): void;
  isOpen(file: string): boolean;
  goTo(line: number, column?: number): void;
}

export interface Place {
  file?: string;
  line?: number;
  column?: number;
}

/** A link to a line of the program, or the words for a line of another file. */
export function placeLink({ file, line, column }: Place, links: Links): HTMLElement | string | undefined {
  if (file === undefined || line === undefined) return undefined;
  return links.isOpen(file)
    ? button({ class: "link" }, () => links.goTo(line, column), `line ${line}`)
    : `${file}:${line}`;
}
