import type { Paper } from "../paper";
import { atariExperiments } from "./atari";
import { chainExperiments } from "./chain";
import { claims } from "./claims";
import { lavaExperiments } from "./lava";
import { pendulumExperiment } from "./pendulum";

export * as commentary from "./commentary";
export * as figures from "./figures";
export { chainSettings } from "./chain";
export { lavaSettings } from "./lava";
export { chooseLength } from "../../algorithms/ute/extension";

export const paper: Paper = {
  id: "ute",
  title: "Learning Uncertainty-Aware Temporally-Extended Actions",
  citation: "Joongkyu Lee, Seung Joon Park, Yunhao Tang and Min-hwan Oh. AAAI 2024. arXiv:2402.05439.",
  experiments: (scale) => [
    ...chainExperiments(scale),
    ...lavaExperiments(scale),
    pendulumExperiment(scale),
    ...atariExperiments(scale),
  ],
  claims,
};
