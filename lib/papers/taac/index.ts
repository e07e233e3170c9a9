import type { Paper } from "../paper";
import { claims } from "./claims";
import { experiments } from "./experiments";

export * as commentary from "./commentary";
export * as figures from "./figures";
export { publishedTable } from "../published";
export { smallSettings } from "./experiments";

export const paper: Paper = {
  id: "taac",
  title: "TAAC: Temporally Abstract Actor-Critic for Continuous Control",
  citation: "Yu, Xu and Zhang. NeurIPS 2021, arXiv:2104.06521.",
  experiments,
  claims,
};
