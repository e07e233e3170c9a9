// What each figure shows, in words. Every number and comparison is computed, so none can go stale.
import { mean } from "../../evaluation/statistics";
import { formatNumber, formatPercent } from "../../report/format";
import type { Results } from "../paper";
import { averageOf, measured, metricOf, withInterval } from "../summaries";
import { distances, returns } from "./claims";
import { BASE_POLICY, COUPLED, curved, GPI, MC_CFM, TD2_CFM, TD_CFM, TRUE_GPI } from "./experiments";
import { WORST_DISTANCE } from "./measures";

export function accuracy(results: Results): string {
  const distance = (label: string): string => averageOf(distances(results, label), 3);
  const stay = measured(results, "loop", TD2_CFM, metricOf("stayDistance"));
  const useless = results
    .arms("loop")
    .flatMap(({ arm }) => (mean(distances(results, arm.label)) >= mean(stay) ? [arm.label] : []));
  return [
    `${TD2_CFM} is ${distance(TD2_CFM)} from the true future, ${COUPLED} ${distance(COUPLED)} and ${TD_CFM} ${distance(TD_CFM)}.`,
    results.scale === "paper"
      ? ""
      : `The same network reaches ${distance(MC_CFM)} on true futures, so the rest is the price of bootstrapping.`,
    `Predicting that the mass stays at its start scores ${averageOf(stay, 3)}${useless.length > 0 ? `, which is no worse than ${useless.join(", ")}` : ""}.`,
  ].join(" ");
}

export function paths(results: Results): string {
  const describe = (label: string): string => {
    const bent = distances(results, curved(label), "curved");
    const capped = bent.filter((distance) => distance === WORST_DISTANCE).length;
    return `${label}'s distance by ${formatNumber(mean(bent) / mean(distances(results, label)), 2)}${capped > 0 ? ` or more (${capped} of ${bent.length} seeds reach the cap)` : ""}`;
  };
  return `Curving the path multiplies ${describe(COUPLED)}, and ${describe(TD2_CFM)}.`;
}

export function planning(results: Results): string {
  const earned = (label: string): string => withInterval(returns(results, label), 0);
  const kept = mean(measured(results, "gpi", GPI, metricOf("keepsOwnPolicy")));
  return [
    `The task's own policy returns ${earned(BASE_POLICY)}, and planning with the model ${earned(GPI)}.`,
    results.scale === "paper" ? "" : `With true rollouts in place of the model it returns ${earned(TRUE_GPI)}.`,
    `The planner keeps the task's own policy in ${formatPercent(kept)} of its decisions.`,
  ].join(" ");
}
