import type { Paper } from "../paper";
import { claims } from "./claims";
import { experiments, tuning } from "./experiments";

export * as commentary from "./commentary";
export * as figures from "./figures";
export { publishedTable } from "../published";
export { tuningTable } from "../tuning";
export { smallSettings, tuning } from "./experiments";

export const paper: Paper = {
  id: "td-flow",
  title: "Temporal Difference Flows",
  citation: "Farebrother, Pirotta, Tirinzoni, Munos, Lazaric and Touati. ICML 2025, arXiv:2503.09817.",
  experiments,
  claims,
  tuning,
};
