// What each figure shows, in words. Every number and comparison is computed, so none can go stale.
import { KNOWN_TASKS } from "../../envs/known";
import { mean } from "../../evaluation/statistics";
import { formatPercent } from "../../report/format";
import { asPoints } from "../../report/plane";
import { range } from "../../support/numbers";
import type { Results } from "../paper";
import { averageOf, type Measure, measured, metricOf } from "../summaries";
import { accuracy, success } from "./claims";
import { ACTION_PLAN, COMPPLAN, GPI, LONG_DISCOUNT, SHORT_LIMIT, TD_FLOW, TD_HC, ZERO_SHOT } from "./experiments";
import { firstSubgoals } from "./figures";

const subgoalsInWalls: Measure = (run) => {
  const subgoals = range(run.spec.settings.traceEpisodes as number).flatMap((episode) =>
    asPoints(firstSubgoals(run, episode)),
  );
  return mean(subgoals.map((subgoal) => Number(KNOWN_TASKS.get(run.spec.task)?.isPossible?.(subgoal) === false)));
};

export function limits(results: Results): string {
  const rate = (label: string, limit?: number): string => formatPercent(mean(success(results, "exact", label, limit)));
  return (
    `Within ${SHORT_LIMIT} steps CompPlan arrives in ${rate(COMPPLAN, SHORT_LIMIT)} of the episodes and GPI in ${rate(GPI, SHORT_LIMIT)}. ` +
    `Within 100 it is ${rate(COMPPLAN)} against ${rate(GPI)}, so the size of its lead depends on the limit.`
  );
}

export function learned(results: Results): string {
  const rate = (label: string): string => formatPercent(mean(success(results, "learned", label)));
  const rates = `The policy alone arrives in ${rate(ZERO_SHOT)} of the episodes, CompPlan in ${rate(COMPPLAN)}, GPI in ${rate(GPI)} and ActionPlan in ${rate(ACTION_PLAN)}.`;
  if (results.scale === "paper") return rates;
  const [blind, walled] = [metricOf("blindShare"), subgoalsInWalls].map((measure) =>
    mean(measured(results, "learned", COMPPLAN, measure)),
  );
  return `${rates} In ${formatPercent(1 - blind)} of CompPlan's decisions the model foresees some arrival, and ${formatPercent(walled)} of the subgoals that it follows in the traced episodes lie inside a wall.`;
}

export function models(results: Results): string {
  const [consistent, plain] = [TD_HC, TD_FLOW].map((label) => accuracy(results, label, "distance"));
  const change = mean(consistent) / mean(plain) - 1;
  return (
    `At γ = ${LONG_DISCOUNT}, consistency ${change < 0 ? "lowers" : "raises"} the distance by ${formatPercent(Math.abs(change))}, from ${averageOf(plain, 2)} to ${averageOf(consistent, 2)}. ` +
    `Two samples of the true future are ${averageOf(accuracy(results, TD_HC, "floor"), 2)} apart.`
  );
}
