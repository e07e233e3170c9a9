import type { Paper } from "../paper";
import { claims } from "./claims";
import { experiments } from "./experiments";

export * as figures from "./figures";
export { publishedTable } from "../published";

export const paper: Paper = {
  id: "smdp-ode",
  title: "Model-based Reinforcement Learning for Semi-Markov Decision Processes with Neural ODEs",
  citation: "Du, Futoma and Doshi-Velez. NeurIPS 2020. arXiv:2006.16210.",
  experiments,
  claims,
};
