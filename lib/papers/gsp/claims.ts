import { mean } from "../../evaluation/statistics";
import { atMost, type Check, exact, exceeds } from "../../evaluation/verdict";
import { type Claim, claimsOn, type Results } from "../paper";
import { type Measure, measured, metricOf } from "../summaries";
import { CASES, corridor, largestRateExcess, MIXES } from "./exact";
import { DDQN, DOUBLED, DYNO, EARLY, GSP, LAVI, MATCHED, MODELS, UNTEMPTED } from "./experiments";

/** The reward for each step, over this part of a run. */
const rateOver =
  (from: number, to: number): Measure =>
  ({ curves }) => {
    const rates = curves.rewardRate?.y ?? [NaN];
    return mean(rates.slice(Math.floor(from * rates.length), Math.ceil(to * rates.length)));
  };

export const PARTS = { "whole run": rateOver(0, 1), "first half": rateOver(0, 0.5), "last fifth": rateOver(0.8, 1) };

function lead(results: Results, experiment: string, part: keyof typeof PARTS, own: string, other: string): Check {
  const [a, b] = [own, other].map((label) => measured(results, experiment, label, PARTS[part]));
  return exceeds(`reward rate, ${part}: ${own} − ${other}`, a, b);
}

const [computed, scaledDown] = [claimsOn("exact"), claimsOn("scaled-down")];

export const claims: readonly Claim[] = [
  computed("P1", "With exact models, planning over subgoals is exact and short", "Propositions 1 and 2", () => {
    const { sweeps, largestError } = corridor();
    return [
      exact("sweeps for a corridor of 1,000 steps and ten subgoals", sweeps, 10, 0),
      exact("the largest error of the projection", largestError, 0, 1e-9),
    ];
  }),
  computed("P2", "Mixing makes each sweep contract by (1 − β) γ", "Proposition 3", () =>
    MIXES.map((mix) =>
      exact(
        `β = ${mix}: the most by which a sweep is slower, in ${CASES} random tables`,
        largestRateExcess(mix),
        0,
        1e-6,
      ),
    ),
  ),
  scaledDown("C1", "GSP learns faster than DDQN", "Figures 5 and 12", (results) =>
    [DDQN, MATCHED].map((other) => lead(results, "simple", "whole run", GSP, other)),
  ),
  scaledDown("C2a", "Trusting the subgoals fully starts faster than DDQN", "Figures 5 and 14", (results) => [
    lead(results, "simple", "first half", LAVI, DDQN),
  ]),
  scaledDown("C2b", "But it ends below GSP", "Figures 5 and 14", (results) => [
    lead(results, "simple", "last fifth", GSP, LAVI),
  ]),
  scaledDown("C3a", "More replay does not buy the same gain", "Figure 12", (results) => [
    lead(results, "simple", "whole run", GSP, DOUBLED),
  ]),
  scaledDown("C3b", "Nor does Dyna with the same options", "Figure 12", (results) => [
    lead(results, "simple", "whole run", GSP, DYNO),
  ]),
  scaledDown("C4", "The models are good near their subgoals, and worse far away", "Figure 11", (results) => {
    const [near, far] = ["nearError", "farError"].map((metric) =>
      measured(results, "models", MODELS, metricOf(metric)),
    );
    return [exceeds("median error of Γ: far − near", far, near, { paired: true }), atMost("near", near, 0.1)];
  }),
  scaledDown("C5", "Poor models remove the gain", "Figure 8", (results) => [
    lead(results, "simple", "whole run", GSP, EARLY),
  ]),
  scaledDown("C6a", "When the goal moves, GSP recovers sooner than DDQN", "Figure 9", (results) =>
    [DDQN, MATCHED].map((other) => lead(results, "after", "whole run", GSP, other)),
  ),
  scaledDown("C6b", "It needs its bonus for that", "Section 4.4", (results) => [
    lead(results, "after", "whole run", GSP, UNTEMPTED),
  ]),
];
