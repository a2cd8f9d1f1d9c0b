import { autocompletion, type CompletionContext, type CompletionResult } from "@codemirror/autocomplete";
import type { Extension } from "@codemirror/state";
import { hoverTooltip, type Tooltip } from "@codemirror/view";
import { type Child, html } from "../dom";
import type { Assistance, Program } from "../protocol";
import { Channel, Failure } from "../server";
import { highlighted } from "./language";

/** Prose whose only markup is `code spans`. */
export function withCodeSpans(text: string): Child[] {
  return text.split("`").map((piece, index) => (index % 2 === 1 ? html("code", {}, piece) : piece));
}

/** Hover and completion, from the server. */
export function assistance(program: () => Program): Extension {
  const [hovers, completions] = [new Channel(), new Channel()];

  async function assist(channel: Channel, offset: number): Promise<Assistance | undefined> {
    const reply = await channel.request("/workbench/assist", program(), { offset });
    // The live check reports a server that does not answer.
    return reply instanceof Failure ? undefined : reply;
  }

  async function hover(offset: number): Promise<Tooltip | null> {
    const found = (await assist(hovers, offset))?.hover;
    if (!found) return null;
    const notes = found.notes.flatMap(({ code, text }) => [
      code !== "" && html("pre", {}, ...highlighted(code)),
      text !== "" && html("p", {}, ...withCodeSpans(text)),
    ]);
    const dom = html("div", { class: "hover-notes" }, ...notes);
    return { pos: found.from, end: found.to, above: true, create: () => ({ dom }) };
  }

  async function complete(context: CompletionContext): Promise<CompletionResult | null> {
    if (!context.explicit && !context.matchBefore(/[A-Za-z_][\w:]*$|[A-Z]\w*\.$/)) return null;
    const reply = await assist(completions, context.pos);
    if (!reply) return null;
    const options = reply.completions.map(({ label, kind, detail }) => ({ label, type: kind, detail }));
    return { from: reply.completes_from, options, validFor: /^\w*$/ };
  }

  return [hoverTooltip((_, offset) => hover(offset)), autocompletion({ override: [complete], icons: false })];
}
