// What each figure shows, in words. Every number and comparison is computed, so none can go stale.
import { mean } from "../../evaluation/statistics";
import type { Results } from "../paper";
import { averageOf, measured } from "../summaries";
import { returns, withBudget } from "./claims";
import { BC, BEST_OF_N, FQL, TOY_STEPS, TRAIN_STEPS, VGF } from "./experiments";

export function budget(results: Results): string {
  const earned = (steps: number): number[] => returns(results, "bandit", VGF, steps);
  const [best, most] = [
    TOY_STEPS.reduce((a, b) => (mean(earned(b)) > mean(earned(a)) ? b : a)),
    Math.max(...TOY_STEPS),
  ];
  const believed = measured(results, "bandit", VGF, ({ samples }) => samples.estimates[most]);
  return `The true reward is highest at L = ${best}, with ${averageOf(earned(best), 2)}. At L = ${most} it is ${averageOf(earned(most), 2)}, while the critic expects ${averageOf(believed, 2)}.`;
}

export function cube(results: Results): string {
  const of = (experiment: string, label: string): string => averageOf(returns(results, experiment, label), 1);
  return `VGF returns ${of("cube", VGF)}, best-of-N ${of("cube", BEST_OF_N)}, FQL ${of("cube", FQL)} and cloning ${of("cube", BC)}.`;
}

export function budgets(results: Results): string {
  const earned = (steps: number): number[] => returns(results, "budgets", withBudget(steps));
  const best = TRAIN_STEPS.reduce((a, b) => (mean(earned(b)) > mean(earned(a)) ? b : a));
  return `The best training budget here is L = ${best}, which returns ${averageOf(earned(best), 1)} against FQL's ${averageOf(returns(results, "cube", FQL), 1)}. C5 and C7 keep L = 1, which was fixed before we saw that.`;
}
