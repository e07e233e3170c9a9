import type { Paper } from "../paper";
import { claims } from "./claims";
import { experiments } from "./experiments";

export * as figures from "./figures";
export { publishedTable } from "../published";
export { expansionOf, TRUE_GRADIENT } from "./exact";
export { SMALL, TINY } from "./experiments";

export const paper: Paper = {
  id: "dhmbpo",
  title: "Double Horizon Model-Based Policy Optimization",
  citation: "Kubo, Parmas and Ishii. TMLR, 2025. arXiv:2512.15439.",
  experiments,
  claims,
};
