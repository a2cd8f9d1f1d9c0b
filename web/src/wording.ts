export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function shortened(text: string, most: number): string {
  const characters = Array.from(text);
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : text;
}

/** Two decimals, unless those would say too little or too much. */
export function rounded(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e7 || (size < 0.001 && size > 0)) return value.toExponential(1);
  return value.toFixed(size >= 1000 ? 0 : size >= 100 ? 1 : size < 0.01 && size > 0 ? 3 : 2);
}
