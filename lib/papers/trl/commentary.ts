// What each figure shows, in words. Every number and comparison is computed, so none can go stale.
import { mean } from "../../evaluation/statistics";
import { formatPercent } from "../../report/format";
import type { Results } from "../paper";
import { averageOf } from "../summaries";
import { errors, greedy, success, withWeight } from "./claims";
import { BC, FBC, IQL, SGT, TRL } from "./experiments";

export function grid(results: Results): string {
  const labels = results.arms("grid").map(({ arm }) => arm.label);
  const best = labels.reduce((a, b) => (mean(greedy(results, b)) > mean(greedy(results, a)) ? b : a));
  const rate = (label: string): string => formatPercent(mean(greedy(results, label)));
  const error = (weight: number): string => averageOf(errors(results, "grid", withWeight(weight)));
  return (
    `Without distance weighting TRL is off by ${error(0)} moves, and with λ = 2 by ${error(2)}, where no way is longer than 55. ` +
    `Acting greedily then arrives for ${rate(withWeight(2))} of the pairs. The best of all is ${best}, with ${rate(best)}.`
  );
}

export function pointmaze(results: Results): string {
  return `The success rates are ${[TRL, IQL, BC, FBC, SGT].map((label) => `${formatPercent(mean(success(results, label)))} for ${label}`).join(", ")}.`;
}
