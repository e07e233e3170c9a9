import type { Paper } from "../paper";
import { claims } from "./claims";
import { experiments } from "./experiments";

export * as commentary from "./commentary";
export * as figures from "./figures";
export { publishedTable } from "../published";
export { modesArm } from "./experiments";

export const paper: Paper = {
  id: "dfp",
  title: "Drifting Field Policy: A One-Step Generative Policy via Wasserstein Gradient Flow",
  citation: "Koo, Park, Choi, Min and Sung. arXiv:2605.07727.",
  experiments,
  claims,
};
