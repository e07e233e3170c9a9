import { loadAddon } from "../support/addons";
import { InputError } from "../support/errors";
import { MISSING, formatNumber } from "./format";

/** Markup that is meant as markup, such as emphasis or an equation, with the plain text that CSV files get. */
export interface Markup {
  readonly markdown: string;
  readonly text: string;
}

/** A string is always shown as it is written, whatever characters it holds. */
export type TableCell = string | number | boolean | null | undefined | Markup;

export interface Column {
  readonly header: string;
  /** Decimal places of its numbers in Markdown. CSV files keep every digit. */
  readonly digits?: number;
  /** By default, columns of numbers are aligned right. */
  readonly align?: "left" | "right";
}

export interface Table {
  readonly caption?: string;
  readonly columns: readonly (string | Column)[];
  readonly rows: readonly (readonly TableCell[])[];
}

/** A table with a column for each key, in order of first appearance. */
export function tableOf(records: readonly Readonly<Record<string, TableCell>>[], caption?: string): Table {
  const columns = [...new Set(records.flatMap((record) => Object.keys(record)))];
  const rows = records.map((record) => columns.map((key) => (Object.hasOwn(record, key) ? record[key] : null)));
  return { caption, columns, rows };
}

function checkedColumns({ columns, rows }: Table): Column[] {
  if (columns.length === 0) throw new InputError("A table needs at least one column.");
  const ragged = rows.findIndex((row) => row.length !== columns.length);
  if (ragged >= 0) {
    throw new InputError(
      `Row ${ragged + 1} has ${rows[ragged].length} cells, but the table has ${columns.length} columns.`,
    );
  }
  return columns.map((column) => (typeof column === "string" ? { header: column } : column));
}

/** Makes `text` read as itself within a line of Markdown: no emphasis, link, HTML, equation or end of a table cell. */
export function escapeMarkdown(text: string): string {
  const entities: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };
  return (
    text
      .replace(/[\\`*~|]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|\](?=[([:])/gu, (mark) =>
        mark === "]" ? "\\]" : `\\${mark}`,
      )
      .replace(/[&<>]/g, (mark) => entities[mark])
      // Equations are typeset after the Markdown is read, but never across elements.
      .replaceAll("$", "<span>\\$</span>")
      .replace(/\r\n?|\n/g, "<br>")
  );
}

function plainValue(cell: TableCell): string | number | boolean | null {
  return typeof cell === "object" && cell !== null ? cell.text : (cell ?? null);
}

export function toMarkdown(table: Table): string {
  const columns = checkedColumns(table);
  const show = (cell: TableCell, index: number): string => {
    if (cell === null || cell === undefined) return MISSING;
    if (typeof cell === "object") return cell.markdown.replace(/(?<!\\)\|/g, "\\|").replace(/\r?\n/g, " ");
    return typeof cell === "number" ? formatNumber(cell, columns[index].digits) : escapeMarkdown(String(cell));
  };
  const rule = columns.map(({ align }, index) => {
    const isNumeric = table.rows.some((row) => typeof row[index] === "number");
    return (align ? align === "right" : isNumeric) ? "---:" : ":---";
  });
  const lines = [columns.map(({ header }) => escapeMarkdown(header)), rule, ...table.rows.map((row) => row.map(show))];
  const caption = table.caption?.trim() ? `**${escapeMarkdown(table.caption.trim())}**\n\n` : "";
  return caption + lines.map((cells) => `| ${cells.join(" | ")} |\n`).join("");
}

/** RFC 4180 with line feeds. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function toCsv(table: Table): string {
  const field = (cell: TableCell): string => {
    const value = plainValue(cell);
    if (typeof value !== "string") return String(value ?? "");
    const isFormula = /^[\t\r]|^\s*[=+\-@]/.test(value) && !/^-\d+(\.\d+)?$/.test(value);
    const text = isFormula ? `'${value}` : value;
    return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const headers = checkedColumns(table).map(({ header }) => header);
  return [headers, ...table.rows].map((row) => `${row.map(field).join(",") || '""'}\n`).join("");
}

/* eslint-disable @typescript-eslint/ban-ts-comment -- whether the next line is an error depends on the reader's packages */
/** @ts-ignore An installed package lacks these types, and then takes a frame as `any`. */
export type Frame = import("danfojs-node").DataFrame;

/** The table as a Danfo.js frame, for filtering and grouping. Danfo.js loads at the first call, in a second or two. */
export function toFrame(table: Table): Frame {
  const columns = checkedColumns(table).map(({ header }) => header);
  const danfo = loadAddon("danfojs-node") as { DataFrame: new (rows: unknown[][], options: object) => Frame };
  return new danfo.DataFrame(
    table.rows.map((row) => row.map(plainValue)),
    { columns },
  );
}
