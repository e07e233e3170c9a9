// What each figure shows, in words. Every number and comparison is computed, so none can go stale.
import { formatNumber } from "../../report/format";
import type { Results } from "../paper";
import { averageOf } from "../summaries";
import { ofMixture, returns } from "./claims";
import { PPO, TOKENS } from "./experiments";

export function entropy(results: Results): string {
  const of = (components: number, alpha: number): string =>
    averageOf(ofMixture(results, "table", "mixtureEntropy", components, alpha), 2);
  return `The paper has this entropy rise with both K and α. Here one component already gathers ${of(1, 0.5)}, which is the most there is, and two gather ${of(2, 0.1)} at α = 0.1 and ${of(2, 0.9)} at α = 0.9.`;
}

export function hopper(results: Results): string {
  const [{ arm, runs }] = results.arms("hopper");
  const [earlier, later] = [runs[0].spec.parents?.tokens.settings.steps, arm.settings.steps].map((steps) =>
    formatNumber(Number(steps)),
  );
  return `After ${later} steps with the reward, PPO returns ${averageOf(returns(results, "hopper", TOKENS))} over tokens and ${averageOf(returns(results, "hopper", PPO))} over continuous actions. The tokens cost ${earlier} more steps, without it.`;
}
