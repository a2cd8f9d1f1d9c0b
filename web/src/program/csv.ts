// Writes the declaration that reads a table. Only its first row is looked at here: the server reads the rest.

const DELIMITERS = [",", "\t", ";", "|"];
const BLOCK_KEYWORDS = ["schema", "belief_model", "evidence", "rule", "flow"];
const NUMBER_OR_DATE = /^[-+]?[\d.,]*\d([-/.:T ][\d.]+)*$/;

function firstRow(text: string, delimiter: string): string[] {
  const cells: string[] = [];
  let cell = "";
  let isQuoted = false;
  for (const character of text) {
    if (character === '"') isQuoted = !isQuoted;
    else if (isQuoted) cell += character;
    else if (character === "\n" || character === "\r") break;
    else if (character !== delimiter) cell += character;
    else {
      cells.push(cell.trim());
      cell = "";
    }
  }
  return [...cells, cell.trim()];
}

function words(text: string): string[] {
  return (
    text
      .normalize("NFD")
      .replace(/\p{M}/gu, "")
      .match(/[A-Za-z0-9]+/g) ?? []
  );
}

function unused(name: string, isTaken: (name: string) => boolean): string {
  let candidate = name;
  for (let number = 2; isTaken(candidate); number++) candidate = `${name}_${number}`;
  return candidate;
}

function variablesFor(header: string[]): string[] {
  const variables: string[] = [];
  for (const [index, cell] of header.entries()) {
    const joined = words(cell).reduce((all, word) => all + word.charAt(0).toUpperCase() + word.slice(1), "");
    const name = /^[A-Z]/.test(joined) ? joined : `Column${index + 1}`;
    variables.push(unused(name, (candidate) => variables.includes(candidate)));
  }
  return variables;
}

function predicateFor(fileName: string, program: string): string {
  const stem = words(fileName.replace(/\.[^.]*$/, ""))
    .join("_")
    .toLowerCase();
  const isTaken = (name: string): boolean =>
    BLOCK_KEYWORDS.includes(name) || new RegExp(`\\b${name}\\s*\\(`).test(program);
  return unused(/^[a-z]/.test(stem) ? stem : `data${stem && "_"}${stem}`, isTaken);
}

/** A `Decl` and a query for the table that starts with `start`, under a name that `program` does not use. */
export function declarationFor(fileName: string, start: string, program: string): string {
  const text = start.replace(/^(sep=.\r?\n)?[\r\n]*/, "");
  const rows = DELIMITERS.map((delimiter) => firstRow(text, delimiter));
  const row = rows.reduce((widest, other) => (other.length > widest.length ? other : widest));
  const hasHeader = !row.some((cell) => NUMBER_OR_DATE.test(cell));
  const variables = variablesFor(hasHeader ? row : row.map(() => ""));
  // A header is recognised only if it spells the variables.
  const bare = (name = ""): string => name.replace(/[ _]/g, "").toLowerCase();
  const isRecognised = row.every((cell, index) => bare(cell) === bare(variables[index]));
  const atom = `${predicateFor(fileName, program)}(${variables.join(", ")})`;
  const header = isRecognised ? "" : `, header(/${String(hasHeader)})`;
  return `Decl ${atom} descr [file(${JSON.stringify(fileName)})${header}].\n${atom}?\n`;
}

/** The path by which `program` reads a file of this name, if it does. */
export function pathInProgram(fileName: string, program: string): string | undefined {
  const paths = Array.from(program.matchAll(/\b(?:file|sqlite)\(\s*(["'])(.*?)\1/g), (match) => match[2] ?? "");
  return paths.find((path) => path === fileName) ?? paths.find((path) => path.endsWith(`/${fileName}`));
}
