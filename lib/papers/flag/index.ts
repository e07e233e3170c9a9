import type { Paper } from "../paper";
import { claims } from "./claims";
import { experiments, tuning } from "./experiments";

export * as commentary from "./commentary";
export * as figures from "./figures";
export { publishedTable } from "../published";
export { tuningTable } from "../tuning";
export { multiGoalSettings, tuning } from "./experiments";

export const paper: Paper = {
  id: "flag",
  title: "FLAG: Flow Policy MaxEnt-RL by Latent Augmented Guidance",
  citation: "Kim, Lee, Lee, Park, Kim and Cho. arXiv:2605.30749.",
  experiments,
  claims,
  tuning,
};
