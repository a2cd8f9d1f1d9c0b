import { button, html, show } from "../dom";
import type { TextEditor } from "../editor/text-editor";
import { icon, iconButton } from "../icons";
import { notify } from "../notices";
import type { SentFile } from "../protocol";
import { declarationFor, pathInProgram } from "./csv";
import { Drafts } from "./drafts";
import { type Example, EXAMPLES, FIRST_EXAMPLE } from "./examples";
import { isPathScript, type Source } from "./source";
import { decode, download, dropZone, filePicker, toBase64 } from "./transfer";

const PROGRAM_FILE = /\.(bg|mg|pgraph)$/;
const TABLE_FILE = /\.(csv|tsv)$/i;
const HEADER_BYTES = 1 << 16;
/** In base64, more would exceed the server's usual limit on a request. */
const MOST_MEGABYTES = 45;

export interface ShelfListener {
  opened(suggestions: string[]): void;
  dataChanged(): void;
}

/** Which program is open, and the ways to open another: examples, drafts and files. */
export class Shelf {
  readonly examples = html("nav", { class: "examples", "aria-label": "Examples" });
  readonly tools = html("div", { class: "tools" });
  readonly fileName = html("span", { class: "file-name" });
  readonly dataFiles = html("ul", { class: "data-files", "aria-label": "Data files" });
  readonly dropZone = dropZone((files) => void this.take(files));
  data: SentFile[] = [];

  private readonly drafts = new Drafts();
  private readonly draftList = html("select", { "aria-label": "Your drafts" });
  private readonly discardButton = iconButton("discard", "Discard this draft", () => this.discard());
  private readonly exampleButtons = new Map<Example, HTMLElement>();
  private isUnsaved = false;

  constructor(
    private readonly editor: TextEditor,
    private readonly listener: ShelfListener,
  ) {
    for (const example of EXAMPLES) {
      this.exampleButtons.set(
        example,
        button({ title: example.name }, () => this.start(example), example.title),
      );
    }
    show(this.examples, html("span", {}, "Examples"), ...this.exampleButtons.values());
    const picker = filePicker((files) => void this.take(files));
    show(
      this.tools,
      this.draftList,
      this.discardButton,
      iconButton("plus", "New program", () => this.start({ name: "untitled.bg", text: "", data: [] })),
      iconButton("open", "Open a program or a data file", () => picker.click()),
      iconButton("download", "Download the program", () => download(editor.fileName, editor.text)),
      picker,
    );
    this.draftList.addEventListener("change", () => {
      const source = this.mayLeave() && this.drafts.open(this.draftList.value);
      if (source) this.display(source);
      else this.showDrafts();
    });
    editor.onEdit(() => this.save());
    window.addEventListener("beforeunload", (event) => {
      if (this.isUnsaved) event.preventDefault();
    });
  }

  /** Opens what was open last time, or else the first example. */
  resume(): void {
    this.display(this.drafts.open() ?? FIRST_EXAMPLE);
  }

  private mayLeave(): boolean {
    return !this.isUnsaved || confirm("This browser could not keep your text. Leave it all the same?");
  }

  private start(source: Source): boolean {
    if (!this.mayLeave()) return false;
    if (this.drafts.openId !== undefined) notify(`Your ${this.editor.fileName} is kept under Drafts.`);
    this.drafts.close();
    this.display(source);
    return true;
  }

  private display(source: Source): void {
    this.isUnsaved = false;
    this.data = source.data;
    this.editor.open(source.name, source.text);
    show(this.fileName, source.name);
    this.showData();
    this.showDrafts(source);
    this.listener.opened(EXAMPLES.find((example) => example === source)?.suggestions ?? []);
  }

  private discard(): void {
    if (!confirm(`Discard your draft of ${this.editor.fileName}? This cannot be undone.`)) return;
    this.drafts.discard();
    this.display(FIRST_EXAMPLE);
  }

  private save(): void {
    const idBefore = this.drafts.openId;
    const lost = this.drafts.save({ name: this.editor.fileName, text: this.editor.text, data: this.data });
    if (lost === "data") notify("The data is too large for this browser to keep. Drop it in again after a reload.");
    if (lost === "text" && !this.isUnsaved) notify("This browser cannot keep your text. Download it before you leave.");
    this.isUnsaved = lost === "text";
    if (this.drafts.openId !== idBefore) this.showDrafts();
  }

  private showDrafts(opened?: Source): void {
    const options = this.drafts.list().map(({ id, name, savedAt }) => {
      const time = new Date(savedAt).toLocaleString([], { dateStyle: "short", timeStyle: "medium" });
      return html("option", { value: id }, `${name} · ${time}`);
    });
    show(this.draftList, html("option", { value: "", disabled: true }, `Drafts (${options.length})`), ...options);
    this.draftList.value = this.drafts.openId ?? "";
    this.draftList.hidden = options.length === 0;
    this.discardButton.hidden = this.drafts.openId === undefined;
    for (const [example, element] of this.exampleButtons) {
      element.setAttribute("aria-current", String(example === opened));
    }
  }

  private showData(): void {
    const items = this.data.map((file) => {
      const remove = (): void => {
        this.setData(this.data.filter((other) => other !== file));
        this.listener.dataChanged();
      };
      return html("li", {}, icon("table"), file.name, iconButton("close", `Remove ${file.name}`, remove));
    });
    show(this.dataFiles, ...items);
  }

  private setData(data: SentFile[]): void {
    this.data = data;
    this.showData();
    this.save();
  }

  private async take(files: File[]): Promise<void> {
    // Programs go first, so that data dropped along with one is added to it.
    const isProgram = (file: File): boolean => PROGRAM_FILE.test(file.name);
    for (const file of [...files.filter(isProgram), ...files.filter((other) => !isProgram(other))]) {
      if (file.size > MOST_MEGABYTES * 2 ** 20) {
        notify(`${file.name} is over ${MOST_MEGABYTES} MB. Read it with the command line.`);
        continue;
      }
      const buffer = await file.arrayBuffer().catch(() => undefined);
      if (!buffer) notify(`${file.name} could not be read.`);
      else if (!isProgram(file)) this.addData(file.name, new Uint8Array(buffer));
      else if (this.start({ name: file.name, text: decode(new Uint8Array(buffer)), data: [] })) this.save();
    }
  }

  private addData(fileName: string, bytes: Uint8Array): void {
    // A path script cannot read a table.
    if (isPathScript(this.editor.fileName) && !this.start({ name: "untitled.bg", text: "", data: [] })) return;
    const path = pathInProgram(fileName, this.editor.text);
    const name = path ?? fileName;
    if (path === undefined && TABLE_FILE.test(name)) {
      this.editor.append(declarationFor(name, decode(bytes.subarray(0, HEADER_BYTES)), this.editor.text));
    } else {
      notify(path === undefined ? `Added ${name}. Name it in a Decl to read it.` : `The program now reads ${name}.`);
    }
    this.setData([...this.data.filter((file) => file.name !== name), { name, base64: toBase64(bytes) }]);
    this.listener.dataChanged();
  }
}
