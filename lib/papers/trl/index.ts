import type { Paper } from "../paper";
import { claims } from "./claims";
import { experiments } from "./experiments";

export * as commentary from "./commentary";
export * as figures from "./figures";
export { publishedTable } from "../published";
export { gridSettings } from "./experiments";

export const paper: Paper = {
  id: "trl",
  title: "Transitive RL: Value Learning via Divide and Conquer",
  citation: "Park, Oberai, Atreya and Levine. ICLR 2026, arXiv:2510.22512.",
  experiments,
  claims,
};
