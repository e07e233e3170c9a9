import { atDiscount } from "../../algorithms/compplan/measure";
import { mean } from "../../evaluation/statistics";
import { type Check, exact, exceeds, within } from "../../evaluation/verdict";
import { type Claim, claimsOn, type Results } from "../paper";
import { type Measure, measured, metricOf } from "../summaries";
import { estimatorMiss, formulaErrors } from "./exact";
import {
  ACTION_PLAN,
  COMPPLAN,
  GPI,
  LONG_DISCOUNT,
  MAX_V,
  SHORT_LIMIT,
  TD_FLOW,
  TD_HC,
  WITHOUT_CONSISTENCY,
  ZERO_SHOT,
} from "./experiments";

/** No planner knows the limit, so one run gives its success under every shorter one. */
export function successWithin(limit: number): Measure {
  return ({ samples: { returns, lengths } }) =>
    mean(returns.map((paid, episode) => (lengths[episode] <= limit ? paid : 0)));
}

export const success = (results: Results, experiment: string, label: string, limit: number = Infinity): number[] =>
  measured(results, experiment, label, successWithin(limit));

export const accuracy = (results: Results, label: string, metric: string, discount: number = LONG_DISCOUNT): number[] =>
  measured(results, "models", label, metricOf(atDiscount(metric, discount)));

/** The planners of one seed share their model and their starts, so they are paired. */
function leadWithLearned(results: Results, other: string, margin: number): Check {
  return exceeds(
    `success: ${COMPPLAN} − ${other}`,
    success(results, "learned", COMPPLAN),
    success(results, "learned", other),
    { paired: true, margin },
  );
}

/** At `paper` scale there are no exact models, and the learned ones serve. */
function leadWithExact(results: Results, other: string, margin: number): Check {
  if (results.scale === "paper") return leadWithLearned(results, other, margin);
  const [own, theirs] = [COMPPLAN, other].map((label) => success(results, "exact", label, SHORT_LIMIT));
  return exceeds(`success within ${SHORT_LIMIT} steps: ${COMPPLAN} − ${other}`, own, theirs, { margin });
}

const standIn = claimsOn("stand-in");

export const claims: readonly Claim[] = [
  {
    id: "P1",
    statement: "A chain of jumps gives a switching policy's future exactly, and its value without bias",
    source: "Theorem 1, Lemma 1 and Eq. (4)",
    evidence: "exact",
    checks() {
      const { switching, consistency } = formulaErrors(100);
      return [
        exact("Theorem 1's largest error in 100 MDPs", switching, 0, 1e-10),
        exact("Eq. (4)'s", consistency, 0, 1e-10),
        exact("the largest miss of 100,000 chains in 5 MDPs, in standard errors", estimatorMiss(5, 100_000), 0, 4),
      ];
    },
  },
  standIn(
    "C1",
    "Composing policies beats the base policy and planning over actions",
    "Table 1 and Figure 1",
    (results) => [ZERO_SHOT, ACTION_PLAN].map((other) => leadWithExact(results, other, 0.3)),
  ),
  standIn("C2", "It beats choosing one policy, with as many samples", "Figure 1", (results) => [
    leadWithExact(results, GPI, 0.15),
  ]),
  standIn("C3", "Choosing the first action matters", "Table 6", (results) => [leadWithExact(results, MAX_V, 0.1)]),
  standIn("C4a", "The gain over the base policy survives a learned model", "Table 1", (results) => [
    leadWithLearned(results, ZERO_SHOT, 0.1),
  ]),
  standIn("C4b", "With it, composing is no worse than the other planners", "Figure 1", (results) =>
    [GPI, ACTION_PLAN].map((other) => leadWithLearned(results, other, 0)),
  ),
  standIn("C5", "Horizon consistency makes far predictions more accurate", "Table 3", (results) => [
    exceeds(
      `distance at γ = ${LONG_DISCOUNT}: ${TD_FLOW} ÷ ${TD_HC}`,
      accuracy(results, TD_FLOW, "distance"),
      accuracy(results, TD_HC, "distance"),
      { paired: true, ratio: true, margin: 1.04 },
    ),
  ]),
  standIn("C6", "It barely changes planning", "Table 9", (results) => {
    const [consistent, plain] = [COMPPLAN, WITHOUT_CONSISTENCY].map((label) => success(results, "learned", label));
    return [
      within(
        "success with consistency − without",
        consistent.map((value, seed) => value - plain[seed]),
        0,
        0.1,
      ),
    ];
  }),
];
