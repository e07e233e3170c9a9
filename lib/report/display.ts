// Showing results under a notebook cell, in formats that JupyterLab and git hosts both render without scripts.
// Named figures and tables are also written to the folder REPLICATE_FIGURES, which the headless runner sets.
import { join } from "node:path";
import { writeAtomically } from "../support/atomic";
import { InputError } from "../support/errors";
import { kernelDisplay, type MediaBundle } from "./kernel";
import { sourceOf } from "./source";
import { type FigureSpec, renderSvg } from "./svg";
import { type Table, escapeMarkdown, toCsv, toMarkdown } from "./table";

const saved = new Set<string>();

/** Writes one file for each extension in `contents`, if figures are being collected. */
function save(name: string | undefined, contents: Readonly<Record<string, string>>): void {
  if (name === undefined) return;
  if (!/^[\p{L}\p{N}][\p{L}\p{N}._+=-]{0,99}$/u.test(name)) {
    throw new InputError(
      `${JSON.stringify(name)} cannot name a file. Use letters, digits and hyphens, as in "chain-returns".`,
    );
  }
  const folder = process.env.REPLICATE_FIGURES;
  if (!folder) return;
  for (const [extension, content] of Object.entries(contents)) {
    const file = join(folder, `${name}.${extension}`);
    // Some file systems do not tell upper from lower case.
    if (saved.has(file.toLowerCase())) throw new InputError(`Two outputs are named "${name}". Rename one of them.`);
    saved.add(file.toLowerCase());
    writeAtomically(file, content);
  }
}

export function showMarkdown(text: string): void {
  const display = kernelDisplay();
  if (display) display({ "text/markdown": text });
  else console.log(text);
}

/** Shows a figure, and with a name saves it as `<name>.svg`. Outside a notebook it prints a line in its place. */
export function showFigure(spec: FigureSpec): Promise<void>;
export function showFigure(name: string, spec: FigureSpec): Promise<void>;
export function showFigure(...args: [FigureSpec] | [string, FigureSpec]): Promise<void> {
  return args.length === 2 ? showFigureWith(...args) : showFigureWith(undefined, args[0]);
}

/** @param richer formats that a viewer shows in place of the picture, if it can */
export async function showFigureWith(
  name: string | undefined,
  spec: FigureSpec,
  richer: MediaBundle = {},
): Promise<void> {
  const svg = await renderSvg(spec);
  save(name, { svg });
  const title = typeof spec.title === "string" ? spec.title : (spec.title as { text?: string } | undefined)?.text;
  const description = `Figure: ${title || name || "untitled"}`;
  const display = kernelDisplay();
  if (display) display({ ...richer, "image/svg+xml": svg, "text/plain": description });
  else console.log(description);
}

/** Shows a table, and with a name saves it as `<name>.md` and `<name>.csv`. */
export function showTable(table: Table): void;
export function showTable(name: string, table: Table): void;
export function showTable(...args: [Table] | [string, Table]): void {
  const [name, table] = args.length === 2 ? args : [undefined, args[0]];
  const md = toMarkdown(table);
  save(name, { md, csv: toCsv(table) });
  showMarkdown(md);
}

/** Shows a declaration from the library's source, so that a notebook cannot drift from the code. See `sourceOf`. */
export function showSource(file: string, name: string): void {
  const code = sourceOf(file, name);
  const fence = "`".repeat(Math.max(2, ...(code.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  showMarkdown(`From ${escapeMarkdown(file)}:\n\n${fence}typescript\n${code}\n${fence}\n`);
}
