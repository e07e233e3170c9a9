// What each figure shows, in words. Every number and comparison is computed, so none can go stale.
import { mean } from "../../evaluation/statistics";
import { formatPercent } from "../../report/format";
import { FBRAC, TDP, TFP } from "../offline/labels";
import type { Results } from "../paper";
import { averageOf } from "../summaries";
import { IMPLICIT, NOISY, NOISY_IMPLICIT } from "./bandit";
import { ablation, flow, insideBest, nearestWorse, onBandit } from "./claims";
import { criticSlope } from "./figures";

export function bandit(results: Results, experiment: string): string {
  const bySeed = onBandit(results, TDP, insideBest, experiment);
  const nearest = 1 - mean(onBandit(results, TDP, nearestWorse, experiment));
  return (
    `${formatPercent(nearest)} of TDP's actions lie nearest to the best cluster, and ${formatPercent(mean(bySeed))} inside it ` +
    `(by seed: ${bySeed.map((share) => formatPercent(share)).join(", ")}). ` +
    `Across that cluster, where the true reward is flat, the critic's slope averages ${averageOf(onBandit(results, TDP, criticSlope, experiment), 2)}.`
  );
}

export function fullSize(results: Results): string {
  const [full, small] = ["bandit-full-size", "bandit"].map((experiment) => ({
    inside: formatPercent(mean(onBandit(results, TDP, insideBest, experiment))),
    slope: averageOf(onBandit(results, TDP, criticSlope, experiment), 2),
  }));
  return (
    `At the paper's own size, ${full.inside} of TDP's actions lie inside the best cluster, against ` +
    `${small.inside} in the small runs. The critic's slope across that cluster is ${full.slope}, against ${small.slope}.`
  );
}

export function ablations(results: Results): string {
  const score = (label: string): string => averageOf(ablation(results, label));
  return (
    `TDP averages ${score(TDP)}. With noisy guidance it averages ${score(NOISY)}, without the value loss ${score(IMPLICIT)}, ` +
    `and with both changes, which is DAC's loss, ${score(NOISY_IMPLICIT)}. All keep the η that was tuned for TDP. ` +
    `Noisy guidance lacks the factor 1/√ᾱ, so at one η it also pulls less hard.`
  );
}

export function flows(results: Results): string {
  return `TFP scores ${averageOf(flow(results, TFP))} and FBRAC ${averageOf(flow(results, FBRAC))}.`;
}
