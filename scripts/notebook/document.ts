// Reading and writing .ipynb files, in the layout that Jupyter itself saves.
import { InputError, messageOf } from "../../lib/support/errors";
import { readText } from "../../lib/support/text";

export type Multiline = string | string[];

export interface Output {
  output_type: string;
  name?: string;
  text?: Multiline;
  data?: Record<string, unknown>;
  metadata?: Record<string, unknown>;
}

export interface Cell {
  cell_type: string;
  id?: string;
  source: Multiline;
  metadata?: Record<string, unknown>;
  execution_count?: number | null;
  outputs?: Output[];
}

export interface Notebook {
  cells: Cell[];
  metadata?: Record<string, unknown>;
  nbformat: number;
  nbformat_minor: number;
}

export function textOf(text: Multiline): string {
  return Array.isArray(text) ? text.join("") : text;
}

export function linesOf(text: Multiline): string[] {
  return textOf(text).match(/[^\n]*\n|[^\n]+/g) ?? [];
}

export function readNotebook(file: string): Notebook {
  const text = readText(file);
  const isText = (source: unknown): boolean => [source].flat().every((line) => typeof line === "string");
  try {
    const notebook = JSON.parse(text) as Notebook | null;
    if (notebook?.nbformat !== 4 || !Array.isArray(notebook.cells)) throw new Error("it is not in format 4");
    if (!notebook.cells.every((cell) => isText(cell?.source))) throw new Error("a cell has no source");
    return notebook;
  } catch (error) {
    throw new InputError(`${file} is not a Jupyter notebook: ${messageOf(error)}. Restore it from git.`);
  }
}

export function serialiseNotebook(notebook: Notebook): string {
  const cells = notebook.cells.map((cell) => ({ ...cell, source: linesOf(cell.source) }));
  const sorted = (_: string, value: unknown): unknown =>
    typeof value === "object" && value !== null && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return `${JSON.stringify({ ...notebook, cells }, sorted, 1)}\n`;
}
