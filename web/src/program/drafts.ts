// What the user has written, kept in the browser. Each draft has keys of its own, so none can overwrite another.

import type { SentFile } from "../protocol";
import { lasting } from "../storage";
import type { Source } from "./source";

export interface Draft {
  id: string;
  name: string;
  text: string;
  savedAt: number;
}

function parsed(key: string): unknown {
  try {
    return JSON.parse(lasting.get(key) ?? "null");
  } catch {
    return null;
  }
}

function readDraft(id: string): Draft | undefined {
  const { name, text, savedAt } = (parsed(`draft.${id}`) ?? {}) as Partial<Draft>;
  return typeof name === "string" && typeof text === "string" ? { id, name, text, savedAt: savedAt ?? 0 } : undefined;
}

export class Drafts {
  /** The draft that is open, as this tab last read or wrote it. An example has none until it is edited. */
  private opened: Draft | undefined;
  private savedData: SentFile[] | undefined;

  get openId(): string | undefined {
    return this.opened?.id;
  }

  /** The latest first. */
  list(): Draft[] {
    const drafts = lasting.keysAfter("draft.").flatMap((id) => readDraft(id) ?? []);
    return drafts.sort((one, other) => other.savedAt - one.savedAt);
  }

  /** By default, the draft that was open when the page was last left. */
  open(id: string | undefined = lasting.get("open")): Source | undefined {
    const draft = id === undefined ? undefined : readDraft(id);
    if (!draft) return undefined;
    const data = parsed(`data.${draft.id}`);
    this.opened = draft;
    this.savedData = Array.isArray(data) ? (data as SentFile[]) : [];
    lasting.set("open", draft.id);
    return { name: draft.name, text: draft.text, data: this.savedData };
  }

  /** Leaves the open draft as it is. The next save starts another. */
  close(): void {
    this.opened = this.savedData = undefined;
    lasting.remove("open");
  }

  discard(): void {
    if (this.opened) for (const kind of ["draft", "data"]) lasting.remove(`${kind}.${this.opened.id}`);
    this.close();
  }

  /** Tells what the browser had no room for, if anything. */
  save({ name, text, data }: Source): "text" | "data" | undefined {
    // If another tab has written to this draft, both versions are kept.
    if (this.opened && readDraft(this.opened.id)?.text !== this.opened.text) this.close();
    const id = this.opened?.id ?? crypto.getRandomValues(new Uint32Array(2)).join("-");
    const draft = { id, name, text, savedAt: Date.now() };
    if (!lasting.set(`draft.${id}`, JSON.stringify(draft))) return "text";
    this.opened = draft;
    lasting.set("open", id);
    if (data === this.savedData) return undefined;
    this.savedData = data;
    if (lasting.set(`data.${id}`, JSON.stringify(data))) return undefined;
    // Older data must not come back in its place.
    lasting.remove(`data.${id}`);
    return "data";
  }
}
