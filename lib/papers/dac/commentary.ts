// What each figure shows, in words. Every number and comparison is computed, so none can go stale.
import { mean } from "../../evaluation/statistics";
import { formatPercent } from "../../report/format";
import { outsideShare, trueReward } from "../offline/bandit-measures";
import { scores } from "../offline/scores";
import type { Results } from "../paper";
import { averageOf } from "../summaries";
import { bias, guided, onBandit } from "./claims";
import { GUIDANCES, MINIMUM, PESSIMISMS, TEN_CRITICS, THREE_CLUSTERS } from "./experiments";

export function bandits(results: Results): string {
  const each = Object.entries(GUIDANCES).map(([name, label]) => {
    const outside = formatPercent(mean(onBandit(results, THREE_CLUSTERS, label, outsideShare)));
    return `${name} guidance puts ${outside} of its actions off the data and earns ${averageOf(onBandit(results, THREE_CLUSTERS, label, trueReward), 2)}`;
  });
  return (
    `With three clusters, ${each.join("; ")}. This bandit's best action does lie off the data, so straying towards it ` +
    `pays, but an offline learner could not have known that. Denoised guidance follows the critic's slope into the ` +
    `corner, and these samples are not clipped there.`
  );
}

export function guidance(results: Results): string {
  const each = Object.entries(GUIDANCES).map(([name, label]) => `${averageOf(guided(results, label))} with ${name}`);
  return `Over the dense tasks DAC averages ${each.join(", ")} guidance. All three use the η that was tuned for soft guidance, which favours it.`;
}

export function pessimism(results: Results): string {
  const biases = PESSIMISMS.map((rho) => `${averageOf(bias(results, rho), 2)} at ρ = ${rho}`).join(", ");
  const [bound, minimum] = [TEN_CRITICS, MINIMUM].map((label) =>
    averageOf(scores(results, "medium", label, { experiment: "pessimism" })),
  );
  return `The critic's estimate of an episode's start exceeds the return that follows by ${biases}. With ten critics the bound scores ${bound}, and the minimum ${minimum}.`;
}
