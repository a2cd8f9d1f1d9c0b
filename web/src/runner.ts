import { button, html, show } from "./dom";
import { icon } from "./icons";
import type { Overview, Program, SentFile } from "./protocol";
import { type Channel, Failure, type Work } from "./server";

export interface RunnerHost {
  files(): SentFile[];
  data(): SentFile[];
  succeeded(program: Program, overview: Overview): Promise<void>;
  failed(failure: Failure): void;
}

/** Runs the program, and knows whether the results on the page still belong to its text. */
export class Runner {
  readonly controls: HTMLElement;

  private readonly channel: Channel;
  private readonly status = html("span", { class: "run-status", role: "status", "aria-label": "State of the run" });
  private readonly flowList = html("select", { "aria-label": "Flow to run", hidden: true });
  private flow: string | undefined;
  /** The run of the text as it stands. The server keeps it warm for as long as it gets the very same program. */
  private latest: Promise<Program | undefined> | undefined;

  constructor(
    work: Work,
    private readonly host: RunnerHost,
  ) {
    this.channel = work.channel();
    const run = button({ class: "button primary", title: "Ctrl+Enter" }, () => this.run(), icon("play"), "Run");
    const stop = button({ class: "button", disabled: true }, () => work.stop(), icon("stop"), "Stop");
    work.addEventListener("change", () => {
      stop.disabled = !work.isBusy;
      document.body.setAttribute("aria-busy", String(work.isBusy));
    });
    this.flowList.addEventListener("change", () => {
      this.flow = this.flowList.value;
      void this.run();
    });
    window.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      void this.run();
    });
    this.controls = html("div", { class: "tools run" }, this.status, this.flowList, stop, run);
  }

  forgetFlow(): void {
    this.flow = undefined;
    this.flowList.hidden = true;
  }

  markEdited(): void {
    this.latest = undefined;
    this.report("edited", "Edited since the run");
  }

  /** The program as it stands, which is run first if need be. Gives nothing if that fails. */
  ranProgram(): Promise<Program | undefined> {
    return this.latest ?? this.run();
  }

  run(): Promise<Program | undefined> {
    const run: Promise<Program | undefined> = this.perform(() => this.latest === run);
    return (this.latest = run);
  }

  private async perform(isLatest: () => boolean): Promise<Program | undefined> {
    const program = { files: this.host.files(), data: this.host.data(), flows: this.flow ? [this.flow] : [] };
    const started = performance.now();
    this.report("running", "Running…");
    const reply = await this.channel.request("/workbench/overview", program, {});
    if (!reply || reply instanceof Failure) {
      if (reply) this.host.failed(reply);
      // The chosen flow may be the fault, if it was renamed, and there is no list to choose another from.
      if (reply) this.forgetFlow();
      if (isLatest()) {
        this.latest = undefined;
        this.report(reply ? "failed" : "stopped", reply ? "Failed" : "Stopped");
      }
      return undefined;
    }
    const milliseconds = performance.now() - started;
    const time = milliseconds < 1000 ? `${milliseconds.toFixed(0)} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
    show(this.flowList, ...reply.flows.map((flow) => html("option", { value: flow }, flow)));
    this.flowList.value = reply.flows_run.at(-1) ?? "";
    this.flowList.hidden = reply.flows.length < 2;
    // Only the overview picks one of several flows, so the questions that follow have to name it.
    if (reply.flows.length > 1) program.flows = reply.flows_run;
    await this.host.succeeded(program, reply);
    if (isLatest()) this.report("done", `Ran in ${time}`);
    return program;
  }

  private report(state: "running" | "done" | "edited" | "failed" | "stopped", words: string): void {
    document.body.dataset["run"] = state;
    show(this.status, words);
  }
}
