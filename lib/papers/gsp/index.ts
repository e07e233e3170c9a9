import type { Paper } from "../paper";
import { claims } from "./claims";
import { experiments } from "./experiments";

export * as commentary from "./commentary";
export * as figures from "./figures";
export { publishedTable } from "../published";
export { learnerArm, modelArm } from "./experiments";

export const paper: Paper = {
  id: "gsp",
  title: "Goal-Space Planning with Subgoal Models",
  citation: "Lo, Mihucz, White, Aminmansour and White. arXiv:2206.02902, in its early version.",
  experiments,
  claims,
};
