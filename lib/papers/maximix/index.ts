import type { Paper } from "../paper";
import { claims } from "./claims";
import { experiments } from "./experiments";

export * as commentary from "./commentary";
export * as figures from "./figures";
export { publishedTable } from "../published";
export { smallSettings } from "./experiments";

export const paper: Paper = {
  id: "maximix",
  title:
    "Unsupervised Behavioral Tokenization and Action Quantization via Maximum Entropy Mixture Policies with Minimum Entropy Components",
  citation: "Habib, Grytskyy and Moreno-Bote. Submitted to ICLR 2026, OpenReview npxQKeYHw7.",
  experiments,
  claims,
};
