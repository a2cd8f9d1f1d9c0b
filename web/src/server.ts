import type { Diagnostic, Program, Refusal, Routes } from "./protocol";
import { askForToken, currentToken } from "./token";

/** A request that was refused, or that got no answer. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly diagnostics: Diagnostic[] = [],
  ) {
    super(message);
  }
}

async function post(route: string, body: string, signal: AbortSignal): Promise<unknown> {
  const token = currentToken();
  const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
  const response = await fetch(route, { method: "POST", headers, body, signal });
  if (response.ok) return response.json();
  if (response.status === 401 && (token !== currentToken() || (await askForToken()))) return post(route, body, signal);
  // A proxy in between may answer with something other than JSON.
  const refusal = (await response.json().catch(() => ({}))) as Partial<Refusal>;
  throw new Failure(refusal.error ?? `The server answered with status ${response.status}.`, refusal.diagnostics);
}

/** A line to the server on which only the latest request counts. */
export class Channel {
  private controller: AbortController | undefined;

  constructor(private readonly onBusyChange?: () => void) {}

  get isBusy(): boolean {
    return this.controller !== undefined;
  }

  /** Gives nothing if it is cancelled, or overtaken by another request. */
  async request<Route extends keyof Routes>(
    route: Route,
    program: Program,
    rest: Routes[Route][0],
  ): Promise<Routes[Route][1] | Failure | undefined> {
    this.controller?.abort();
    const controller = (this.controller = new AbortController());
    this.onBusyChange?.();
    const outcome = await post(route, JSON.stringify({ program, ...rest }), controller.signal).then(
      (reply) => reply as Routes[Route][1],
      (error: unknown) =>
        error instanceof Failure ? error : new Failure("The server did not answer. Is `bgl serve` still running?"),
    );
    if (controller.signal.aborted) return undefined;
    this.controller = undefined;
    this.onBusyChange?.();
    return outcome;
  }

  cancel(): void {
    this.controller?.abort();
    this.controller = undefined;
    this.onBusyChange?.();
  }
}

/** The channels whose work the user waits for, and can stop. */
export class Work extends EventTarget {
  private readonly channels: Channel[] = [];

  get isBusy(): boolean {
    return this.channels.some((channel) => channel.isBusy);
  }

  channel(): Channel {
    const channel = new Channel(() => this.dispatchEvent(new Event("change")));
    this.channels.push(channel);
    return channel;
  }

  stop(): void {
    for (const channel of this.channels) channel.cancel();
  }
}
