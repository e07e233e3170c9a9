import { readFileSync } from "node:fs";
import { join } from "node:path";
import { packageRoot } from "../support/paths";

export interface PublishedTable {
  /** Where in the paper it stands. */
  readonly source: string;
  readonly measure: string;
  readonly note?: string;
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
