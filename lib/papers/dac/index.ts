import type { Paper } from "../paper";
import { claims } from "./claims";
import { experiments } from "./experiments";

export * as offline from "../offline";
export * as commentary from "./commentary";
export * as figures from "./figures";
export { banditSettings } from "./experiments";

export const paper: Paper = {
  id: "dac",
  title:
    "Diffusion Actor-Critic: Formulating Constrained Policy Iteration as Diffusion Noise Regression for Offline Reinforcement Learning",
  citation: "Linjiajie Fang, Ruoxue Liu, Jing Zhang, Wenjia Wang and Bing-Yi Jing. ICLR 2025. arXiv:2405.20555.",
  experiments,
  claims,
};
