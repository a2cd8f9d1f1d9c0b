// Files on their way between the user's disk and the page.

import { html } from "../dom";

export function decode(bytes: Uint8Array): string {
  const mark = bytes.subarray(0, 2).join();
  if (mark === "255,254") return new TextDecoder("utf-16le").decode(bytes);
  if (mark === "254,255") return new TextDecoder("utf-16be").decode(bytes);
  try {
    // As a stream, so that the start of a file may end within a character.
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes, { stream: true });
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

export function toBase64(bytes: Uint8Array): string {
  // In pieces, since a call takes only so many arguments.
  const piece = 0x8000;
  let binary = "";
  for (let at = 0; at < bytes.length; at += piece) binary += String.fromCharCode(...bytes.subarray(at, at + piece));
  return btoa(binary);
}

export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  html("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}

export function filePicker(onFiles: (files: File[]) => void): HTMLInputElement {
  const input = html("input", { type: "file", multiple: true, hidden: true });
  input.addEventListener("change", () => {
    onFiles(Array.from(input.files ?? []));
    input.value = "";
  });
  return input;
}

/** Takes files that are dropped anywhere on the page, and returns the cover that is shown meanwhile. */
export function dropZone(onFiles: (files: File[]) => void): HTMLElement {
  const cover = html(
    "div",
    { class: "drop-zone", hidden: true },
    "Drop a CSV to add it as data, or a program to open it",
  );
  const listen = (type: "dragover" | "drop", handle: (files: FileList) => void): void => {
    const intercept = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      // The text editor would paste the file's content.
      event.stopPropagation();
      event.preventDefault();
      cover.hidden = type === "drop";
      handle(event.dataTransfer.files);
    };
    window.addEventListener(type, intercept, { capture: true });
  };
  listen("dragover", () => undefined);
  listen("drop", (files) => onFiles(Array.from(files)));
  cover.addEventListener("dragleave", () => (cover.hidden = true));
  return cover;
}
