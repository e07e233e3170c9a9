import type { Paper } from "../paper";
import { claims } from "./claims";
import { experiments, tuning } from "./experiments";

export * as commentary from "./commentary";
export * as figures from "./figures";
export { publishedTable } from "../published";
export { tuningTable } from "../tuning";
export { toyArm, tuning } from "./experiments";

export const paper: Paper = {
  id: "vgf",
  title: "Reinforcement Learning via Value Gradient Flow",
  citation: "Xu, Hu, Sojoudi and Zhang. ICLR 2026, arXiv:2604.14265.",
  experiments,
  claims,
  tuning,
};
