import { iconButton } from "./icons";
import { lasting } from "./storage";

/** Follows the system's theme until the button that it returns is pressed. */
export function themeToggle(onChange: () => void): HTMLButtonElement {
  const system = matchMedia("(prefers-color-scheme: dark)");
  let chosen = lasting.get("theme");
  const isDark = (): boolean => (chosen === undefined ? system.matches : chosen === "dark");
  const apply = (): void => {
    document.documentElement.dataset["theme"] = isDark() ? "dark" : "light";
    onChange();
  };
  system.addEventListener("change", apply);
  apply();
  return iconButton("theme", "Switch between light and dark", () => {
    chosen = isDark() ? "light" : "dark";
    lasting.set("theme", chosen);
    apply();
  });
}

/** A colour of the style sheet's, for the canvas, which cannot read it by itself. */
export function themeColour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}
