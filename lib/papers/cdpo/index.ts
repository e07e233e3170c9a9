import type { Paper } from "../paper";
import { claims } from "./claims";
import { experiments } from "./experiments";

export * as offline from "../offline";
export * as commentary from "./commentary";
export * as figures from "./figures";
export { banditSettings } from "./bandit";
export { constrainedUpdate } from "./exact";

export const paper: Paper = {
  id: "cdpo",
  title: "Constrained Diffusion Policy Optimization for Offline Reinforcement Learning",
  citation: "Anonymous. Submitted to ICLR 2026, OpenReview 1fALdE637I.",
  experiments,
  claims,
};
