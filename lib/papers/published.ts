import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Table } from "../report/table";
import { packageRoot } from "../support/paths";

export interface PublishedTable {
  /** Where in the paper it stands. */
  readonly source: string;
  readonly measure: string;
  readonly note?: string;
  /** Its decimal places, by default 1, and what its rows are, by default datasets. */
  readonly digits?: number;
  readonly rows?: string;
  /** We worked it out from the paper's numbers; it is not printed there. */
  readonly derived?: boolean;
  /** By task, and then by the label of the arm. */
  readonly values: Readonly<Record<string, Readonly<Record<string, number | undefined>> | undefined>>;
}

/** A paper's own numbers, from `data/published/<paper>.json`. */
export function publishedTables(paper: string): Readonly<Record<string, PublishedTable>> {
  const file = join(packageRoot, "data", "published", `${paper}.json`);
  return (JSON.parse(readFileSync(file, "utf8")) as { tables: Record<string, PublishedTable> }).tables;
}

/** One of a paper's own tables, as it is printed there. */
export function publishedTable(paper: string, name: string): Table {
  const { source, measure, note, values, digits = 1, rows = "dataset" } = publishedTables(paper)[name];
  const labels = [...new Set(Object.values(values).flatMap((row) => Object.keys(row ?? {})))];
  return {
    caption: `Published, not ours (${source}). ${measure}.${note ? ` ${note}` : ""}`,
    columns: [rows, ...labels.map((header) => ({ header, digits }))],
    rows: Object.entries(values).map(([dataset, row]) => [dataset, ...labels.map((label) => row?.[label])]),
  };
}
