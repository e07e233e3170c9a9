import type { Paper } from "../paper";
import { claims } from "./claims";
import { experiments } from "./experiments";

export * as offline from "../offline";
export * as commentary from "./commentary";
export * as figures from "./figures";
export { energySettings } from "./experiments";
export { modeShares, targetModeShares } from "./targets";

export const paper: Paper = {
  id: "bdpo",
  title: "Behavior-Regularized Diffusion Policy Optimization for Offline Reinforcement Learning",
  citation:
    "Chen-Xiao Gao, Chenyang Wu, Mingjun Cao, Chenjun Xiao, Yang Yu and Zongzhang Zhang. ICML 2025. arXiv:2502.04778.",
  experiments,
  claims,
};
