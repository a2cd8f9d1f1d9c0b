import { button, html } from "./dom";
import { forThisTab } from "./storage";

let token = forThisTab.get("token");
let asking: Promise<boolean> | undefined;

export function currentToken(): string | undefined {
  return token;
}

/** Whether the user gave a token. Requests that are refused together share one dialog. */
export function askForToken(): Promise<boolean> {
  asking ??= new Promise((resolve) => {
    // The pattern is what a header can carry.
    const input = html("input", { type: "password", required: true, pattern: "[ -~]+", autocomplete: "off" });
    const form = html(
      "form",
      { method: "dialog" },
      html("h2", {}, "This server needs a token"),
      html("p", {}, token === undefined ? "It is kept until you close this tab." : "The last token was refused."),
      html("label", {}, "Token", input),
      html(
        "footer",
        {},
        button({ class: "button" }, () => dialog.close(), "Cancel"),
        html("button", { class: "button primary", value: "given" }, "Continue"),
      ),
    );
    const dialog: HTMLDialogElement = html("dialog", { "aria-label": "Server token" }, form);
    dialog.addEventListener("close", () => {
      const isGiven = dialog.returnValue === "given";
      if (isGiven) {
        token = input.value.trim();
        forThisTab.set("token", token);
      }
      dialog.remove();
      asking = undefined;
      resolve(isGiven);
    });
    document.body.append(dialog);
    dialog.showModal();
  });
  return asking;
}
