import { mean } from "../../evaluation/statistics";
import { atLeast, type Check, exact, exceeds } from "../../evaluation/verdict";
import { type Claim, claimsOn, type Results } from "../paper";
import { measured, metricOf } from "../summaries";
import { expectileFaults } from "./exact";
import { AS_CODED, BC, EXPLICIT, INFOM, IQL, ONE_STEP, REBRAC, UNREGULARISED } from "./experiments";

export const returns = (results: Results, label: string, experiment: string = "control"): number[] =>
  measured(results, experiment, label, metricOf("finalReturn"));
export const probed = (results: Results, label: string, metric: string): number[] =>
  measured(results, "intentions", label, metricOf(metric));

/**
 * The methods of one seed meet the same starts, so they are paired. A return can be 0, so this compares with a multiple
 * of the other's, in place of taking logarithms.
 */
function reaches(results: Results, label: string, factor: number, other: string, experiment?: string): Check {
  const [own, theirs] = [label, other].map((name) => returns(results, name, experiment));
  return exceeds(
    `return: ${label} − ${factor === 1 ? "" : `${factor} × `}${other}`,
    own,
    theirs.map((value) => factor * value),
    { paired: true },
  );
}

const onCorners = claimsOn("stand-in");

/** Once with the paper's gradient for the encoder, and once with the released code's. */
function underBothGradients(
  id: string,
  statement: string,
  source: string,
  check: (results: Results, label: string) => Check,
): Claim[] {
  return [
    onCorners(`${id}a`, `${statement}, with the paper's gradient`, source, (results) => [check(results, INFOM)]),
    onCorners(`${id}b`, `${statement}, with the code's gradient`, source, (results) => [check(results, AS_CODED)]),
  ];
}

const deviations = (values: readonly number[]): number[] => values.map((value) => Math.abs(value - mean(values)));

export const claims: readonly Claim[] = [
  {
    id: "P1",
    statement:
      "The expectile moves from the mean over intentions to their maximum, whose greedy policy beats each of them",
    source: "Appendix C.2",
    evidence: "exact",
    checks() {
      const { fromMean, fall, fromMaximum, shortfall } = expectileFaults(20);
      return [
        exact("at μ = 0.5, its largest distance from the mean in 20 MDPs", fromMean, 0, 1e-6),
        exact("its largest fall as μ rises", fall, 0, 1e-12),
        exact("at μ = 0.9999, its distance from the maximum, as a share of the range", fromMaximum, 0, 1e-3),
        exact("the most by which an intention beats the greedy policy in any state", shortfall, 0, 1e-9),
      ];
    },
  },
  ...underBothGradients("C1", "z tells the intention", "Figure 4", (results, label) =>
    atLeast("accuracy of a linear probe, where chance is 0.25", probed(results, label, "probeAccuracy"), 0.35),
  ),
  ...underBothGradients("C2", "Different z predict different futures", "Section 4.3", (results, label) =>
    exceeds(
      "spread of the futures' reward over z ÷ that without z",
      probed(results, label, "rewardSpread"),
      probed(results, ONE_STEP, "rewardSpread"),
      { ratio: true, margin: 2 },
    ),
  ),
  ...underBothGradients("C3", "Intentions help control", "Figure 5", (results, label) =>
    reaches(results, label, 1.1, ONE_STEP),
  ),
  onCorners("C4", "Implicit improvement is at least as good as explicit, and steadier", "Figure 5", (results) => [
    reaches(results, INFOM, 1, EXPLICIT),
    exceeds(
      "distance from the mean over seeds: explicit − implicit",
      deviations(returns(results, EXPLICIT)),
      deviations(returns(results, INFOM)),
    ),
  ]),
  onCorners("C5a", "InFOM matches or beats offline RL from a cloned policy", "Figure 3", (results) =>
    [IQL, REBRAC].map((other) => reaches(results, INFOM, 0.95, other)),
  ),
  onCorners("C5b", "InFOM beats cloning alone", "Figure 3", (results) => [reaches(results, INFOM, 1, BC)]),
  onCorners("C6", "The cloning term matters", "Figure 14", (results) => [
    reaches(results, INFOM, 1.1, UNREGULARISED, "ablations"),
  ]),
];
