// What each figure shows, in words. Every number and comparison is computed, so none can go stale.
import type { Results } from "../paper";
import { averageOf, measured } from "../summaries";
import { PARTS } from "./claims";
import { DDQN, GSP, MATCHED, UNTEMPTED } from "./experiments";

const rate = (results: Results, experiment: string, label: string): string =>
  averageOf(measured(results, experiment, label, PARTS["whole run"]));

export const fixed = (results: Results): string =>
  `Over the whole run GSP earns ${rate(results, "simple", GSP)} a step. DDQN earns ${rate(results, "simple", DDQN)} at its own published target rate, and ${rate(results, "simple", MATCHED)} at GSP's.`;

export const moving = (results: Results): string =>
  `After the move GSP earns ${rate(results, "after", GSP)} a step, or ${rate(results, "after", UNTEMPTED)} without its bonus. DDQN earns ${rate(results, "after", DDQN)}, or ${rate(results, "after", MATCHED)} at GSP's target rate.`;
