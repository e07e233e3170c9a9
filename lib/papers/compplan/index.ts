import type { Paper } from "../paper";
import { claims } from "./claims";
import { experiments } from "./experiments";

export * as commentary from "./commentary";
export * as figures from "./figures";
export { publishedTable } from "../published";
export { phasesOf } from "../../algorithms/compplan/switching";

export const paper: Paper = {
  id: "compplan",
  title: "Compositional Planning with Jumpy World Models",
  citation: "Farebrother, Pirotta, Tirinzoni, Bellemare, Lazaric and Touati. arXiv:2602.19634.",
  experiments,
  claims,
};
