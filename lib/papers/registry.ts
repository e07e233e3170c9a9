import * as papers from "./all";
import type { Paper } from "./paper";

/** By id, since loaders differ in the order that they give a module's exports. */
export const PAPERS: readonly Paper[] = Object.values(papers)
  .map(({ paper }) => paper)
  .sort((a, b) => (a.id < b.id ? -1 : 1));
