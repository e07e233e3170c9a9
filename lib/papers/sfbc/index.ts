import type { Paper } from "../paper";
import { claims } from "./claims";
import { experiments } from "./experiments";

export * as offline from "../offline";
export * as commentary from "./commentary";
export * as figures from "./figures";
export { plannedReturns } from "../../algorithms/sfbc/planning";

export const paper: Paper = {
  id: "sfbc",
  title: "Offline Reinforcement Learning via High-Fidelity Generative Behavior Modeling",
  citation: "Huayu Chen, Cheng Lu, Chengyang Ying, Hang Su and Jun Zhu. ICLR 2023. arXiv:2209.14548.",
  experiments,
  claims,
};
