import * as papers from "./all";
import type { Paper } from "./paper";

export const PAPERS: readonly Paper[] = Object.values(papers).map(({ paper }) => paper);
