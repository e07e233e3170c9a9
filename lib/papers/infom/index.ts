import type { Paper } from "../paper";
import { claims } from "./claims";
import { experiments, tuning } from "./experiments";

export * as commentary from "./commentary";
export * as figures from "./figures";
export { publishedTable } from "../published";
export { tuningTable } from "../tuning";
export { pretrainingArm, tuning } from "./experiments";
export { expectileOf } from "./exact";

export const paper: Paper = {
  id: "infom",
  title: "Intention-Conditioned Flow Occupancy Models",
  citation: "Zheng, Park, Levine and Eysenbach. ICLR 2026, arXiv:2506.08902.",
  experiments,
  claims,
  tuning,
};
